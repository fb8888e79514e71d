# Every rule, step and setting, over every type that is read without allocating.
settings: { timezone: Europe/Berlin, default_country: DE, culture: de-DE }
where:
  flag: true
  status: [paid, on-hold]
  decimal: { min: 1, max: 100 }
  int: { not: 0, present: true }

event_name: { source: status, map: { paid: Purchase, on-hold: Purchase }, default: Lead }
event_time: { source: datetime }
event_id: { concat: [order-, { source: guid }, { source: text, default: "" }, { source: offset }] }
action_source: { coalesce: [{ source: best.sku, map: { shop: physical_store } }, app] }
event_source_url: { source: uri }
opt_out: { source: flag }
data_processing_options: [LDU]
data_processing_options_country: 0
data_processing_options_state: { source: byte }
user_data:
  em: [{ source: email, required: true }, { source: list }, { source: email, transform: [normalize_email, sha256] }]
  ph: ["030 23125 123", { type: literal, value: "+1 202 555 0143", transform: [normalize_phone, sha256] }]
  fn: { source: text }
  ln: { source: buyer.name, transform: upper }
  f5first: { source: text }
  fi: { source: text }
  db: [{ source: date }, { type: literal, value: 03/04/1997, format: dd/MM/yyyy }]
  dobd: { source: date }
  dobm: { source: date }
  doby: { source: date }
  ge: { source: char }
  ct: { source: text }
  st: { source: text }
  zp: "10115"
  country: Österreich
  external_id: [{ source: set }, { source: code, hash: false }, 62A14E44F765419D10FEA99367361A727C12365E2520F32218D505ED9AA0F62F]
  client_ip_address: { source: ip, transform: first_ip }
  client_user_agent: { source: text }
  fbc: { fbclid: { source: field }, seen_at: { source: offset } }
  fbp: fb.1.1772452000000.1098115397
  lead_id: { source: long }
custom_data:
  value: { source: int, transform: minor_units }
  currency: { type: literal, value: eur, transform: trim }
  net_revenue: { type: literal, value: "1.234,50 €", transform: [trim, cast_float] }
  num_items: { source: short, transform: [cast_string, cast_int] }
  content_ids: [{ source: array }, { source: numbers }, { source: text, split: " ", transform: lower }, { source: json.tags }]
  contents:
    - { each: lines, fields: { id: { source: sku }, quantity: { source: quantity }, item_price: { source: price } } }
    - { each: json.lines, fields: { id: { source: id }, quantity: { source: quantity } } }
    - { source: elements }
  numbers: [{ source: uint }, { source: ulong }, { source: double }, { source: float }, { source: decimal, transform: cast_string }]
  times: [{ source: time }, { source: span }, { source: date }, { source: datetime }, { type: literal, value: 2 March 2026 1pm, transform: to_epoch }]
  statuses: { source: statuses }
  people: { each: buyers, fields: { name: { source: name } } }
  digest: { source: text, transform: [normalize, sha256] }
  parsed: { type: literal, value: '{"k": ["\u00e9", 1.5, true]}', transform: parse_json }
  whole: { source: json }
  nested:
    reversed: { source: text, transform: { module: MetaCapi.Compiler.Tests.ShopSteps.Reverse, tokens: { suffix: "!" } } }
    taxed: { source: decimal, transform: { module: MetaCapi.Compiler.Tests.ShopSteps.AddTax, tokens: { rate: 0.19 } } }
app_data:
  advertiser_tracking_enabled: { source: flag }
  extinfo: [a2, { source: text }, "", "", { source: double }]
