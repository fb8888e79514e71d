namespace MetaCapi.Tables;

/// <summary>Names that ICU does not supply. An entry is a code and its names, with <c>|</c> between names.</summary>
internal static class PlaceNames
{
    /// <summary>ISO 3166's own short names, formal and former names, and everyday ones.</summary>
    public const string CountryAliases = """
        AE UAE|Emirates; AG Antigua; AR Argentine Republic; AX Åland; BA Bosnia; BL Saint Barthélemy|Saint Barts; BN Brunei Darussalam
        BO Bolivia, Plurinational State of|Plurinational State of Bolivia; BQ Bonaire|Bonaire, Sint Eustatius and Saba
        BR Federative Republic of Brazil; BY Republic of Belarus; CC Cocos Islands; CH Swiss Confederation
        CD DRC|DR Congo|Congo, Democratic Republic of the|Congo, The Democratic Republic of the|Congo, Democratic Republic of|Zaire
        CD Democratic Republic of the Congo|Democratic Republic of Congo|Congo (DRC)|Congo, Dem. Rep.
        CG Congo|Republic of the Congo|Republic of Congo|Congo, Republic of the|Congo, Republic of|Congo (Republic)|Congo, Rep.
        CI Ivory Coast; CN PRC|People's Republic of China|Mainland China|China mainland|中國; CV Cabo Verde|Cape Verde; CZ Czech Republic
        DE Federal Republic of Germany|Bundesrepublik Deutschland|BRD; EG Arab Republic of Egypt|Egypt, Arab Rep.; ES Kingdom of Spain
        ES Canary Islands|Ceuta and Melilla; IO Diego Garcia|Chagos Archipelago
        FK Falklands|Falkland Islands (Malvinas)|Falkland Islands (Islas Malvinas); FO Faeroe Islands; FR French Republic
        FM Micronesia, Federated States of|Federated States of Micronesia
        GB Great Britain|Britain|England|Scotland|Wales|Northern Ireland|Cymru|United Kingdom (UK)
        GB United Kingdom of Great Britain and Northern Ireland
        GR Hellas|Hellenic Republic; GS South Georgia and the South Sandwich Islands; HK Hong Kong|Hong Kong SAR|Hong Kong, China|香港
        HM Heard Island and McDonald Islands; IE Republic of Ireland; IN Bharat|Republic of India
        IR Iran, Islamic Republic of|Islamic Republic of Iran; IT Italian Republic; JP Nippon|Nihon; KG Kyrgyz Republic
        KP Korea, Democratic People's Republic of|Democratic People's Republic of Korea|Korea, North|DPRK
        KR Korea|Korea, Republic of|Republic of Korea|Korea, South|Korea, Rep.|한국
        LA Lao People's Democratic Republic|Lao PDR; LY Libyan Arab Jamahiriya; MD Moldova, Republic of|Republic of Moldova
        MF Saint Martin (French part); MK Macedonia|Republic of North Macedonia|Macedonia, the former Yugoslav Republic of
        MM Myanmar|Burma; MO Macao|Macau|Macao SAR|Macau SAR|澳門|澳门; MX United Mexican States
        NL Holland|Kingdom of the Netherlands|Netherlands, Kingdom of the; NZ Aotearoa|Aotearoa New Zealand; PN Pitcairn
        PS Palestine|Palestine, State of|State of Palestine|Palestinian Territory|Palestinian Territory, Occupied
        RU Russian Federation|Российская Федерация; SA KSA|Kingdom of Saudi Arabia; SH Saint Helena, Ascension and Tristan da Cunha
        SK Slovak Republic; SX Sint Maarten (Dutch part); SY Syrian Arab Republic; SZ Swaziland; TL East Timor; TR Turkey|Türkiye|TÜRKİYE
        TT Trinidad; TW Taiwan, Province of China|Republic of China|臺灣|台湾; TZ Tanzania, United Republic of|United Republic of Tanzania
        UM United States Minor Outlying Islands; US United States of America|America|United States (US)|U.S. of A.|EE. UU.|EUA
        VA Vatican|Holy See|Holy See (Vatican City State)|Vatican City State; VC Saint Vincent and the Grenadines
        VE Venezuela, Bolivarian Republic of|Bolivarian Republic of Venezuela; VG Virgin Islands, British|BVI
        VI Virgin Islands, U.S.|United States Virgin Islands|Virgin Islands of the United States|USVI; XK XKX|Kosova; ZA RSA|Republic of South Africa
        BD People's Republic of Bangladesh; DZ People's Democratic Republic of Algeria; ER State of Eritrea; GA Gabonese Republic
        ET Federal Democratic Republic of Ethiopia; HK Hong Kong Special Administrative Region of China; IL State of Israel
        JO Hashemite Kingdom of Jordan; KM Union of the Comoros; KW State of Kuwait; LB Lebanese Republic
        LK Democratic Socialist Republic of Sri Lanka; MO Macao Special Administrative Region of China
        NP Federal Democratic Republic of Nepal; PG Independent State of Papua New Guinea; PT Portuguese Republic; QA State of Qatar
        RW Rwandese Republic; ST Democratic Republic of São Tomé and Príncipe; TG Togolese Republic
        TL Democratic Republic of Timor-Leste; UY Eastern Republic of Uruguay; WS Independent State of Samoa
        """;

    /// <summary>The states, district, territories and military regions of the United States, with the traditional abbreviations.</summary>
    public const string States = """
        AL Alabama|Ala; AK Alaska; AZ Arizona|Ariz; AR Arkansas|Ark; CA California|Calif; CO Colorado|Colo; CT Connecticut|Conn
        DE Delaware; FL Florida|Fla; GA Georgia; HI Hawaii; ID Idaho; IL Illinois|Ill; IN Indiana|Ind; IA Iowa; KS Kansas|Kans
        KY Kentucky; LA Louisiana; ME Maine; MD Maryland; MA Massachusetts|Mass; MI Michigan|Mich; MN Minnesota|Minn
        MS Mississippi|Miss; MO Missouri; MT Montana|Mont; NE Nebraska|Neb|Nebr; NV Nevada|Nev; NH New Hampshire; NJ New Jersey
        NM New Mexico|N. Mex; NY New York|New York State; NC North Carolina; ND North Dakota|N. Dak; OH Ohio; OK Oklahoma|Okla
        OR Oregon|Ore|Oreg; PA Pennsylvania|Penn; RI Rhode Island; SC South Carolina; SD South Dakota|S. Dak; TN Tennessee|Tenn
        TX Texas|Tex; UT Utah; VT Vermont; VA Virginia; WA Washington|Washington State|Wash; WV West Virginia|W. Va
        WI Wisconsin|Wis|Wisc; WY Wyoming|Wyo; DC District of Columbia|Washington DC
        AS American Samoa; GU Guam; MP Northern Mariana Islands; PR Puerto Rico
        VI Virgin Islands|U.S. Virgin Islands|United States Virgin Islands|Virgin Islands, U.S.; UM United States Minor Outlying Islands
        AA Armed Forces Americas; AE Armed Forces Europe; AP Armed Forces Pacific
        """;

    /// <summary>The provinces and territories of Canada, in English and French.</summary>
    public const string Provinces = """
        AB Alberta|Alta; BC British Columbia|Colombie-Britannique; MB Manitoba; NB New Brunswick|Nouveau-Brunswick
        NL Newfoundland and Labrador|Newfoundland|Labrador|Terre-Neuve-et-Labrador|Nfld; NS Nova Scotia|Nouvelle-Écosse
        NT Northwest Territories|Territoires du Nord-Ouest|NWT; NU Nunavut; ON Ontario|Ont
        PE Prince Edward Island|Île-du-Prince-Édouard|PEI; QC Québec|Que; SK Saskatchewan|Sask; YT Yukon|Yukon Territory
        """;
}
