namespace MetaCapi.Testing.Tests.Judging;

public sealed class EventRuleTests
{
    private const string App = "'action_source':'app','app_data':";
    private const string Extinfo = "['i2','com.shop','1','1.0','17.1','iPhone','en_US','PST','',390,844,'3',6,64,12,'America/Los_Angeles']";
    private const string Messaging = "'action_source':'business_messaging','event_name':'LeadSubmitted',";
    private const string Ldu = "'data_processing_options':['LDU']";

    [Theory]
    [InlineData("")]
    [InlineData("'event_time':1772452860")]
    [InlineData("'event_time':1771848000")]
    [InlineData("'event_time':1767096000,'action_source':'physical_store'")]
    [InlineData("'event_name':'Purchase','custom_data':{'value':0,'currency':'usd'}")]
    [InlineData("'custom_data':{'value':19.90,'currency':'EUR','content_ids':['007',456],'contents':[{'id':'a','quantity':2,'item_price':9.95}],'status':true,'own':{'a':[1]}}")]
    [InlineData("'action_source':'website','event_source_url':'https://shop.example/','user_data':{'client_ip_address':'2001:db8::7','client_user_agent':'Mozilla/5.0'}")]
    [InlineData("'user_data':{'em':['HASH','HASH.AQAAAAAA','HASH.AQ'],'external_id':'raw-7','client_ip_address':'203.0.113.7'}")]
    [InlineData("'user_data':{'fbc':'fb.1.1772452000000.AbC-d_9.AQAAAAAA','fbp':'fb.1.1772452000000.1116446470'}")]
    [InlineData("'user_data':{'fn':'HASH','ln':'HASH'}")]
    [InlineData("'user_data':{'db':'HASH','ge':'HASH'}")]
    [InlineData("'user_data':{'lead_id':'123456789012345','fb_login_id':42}")]
    [InlineData("'action_source':'system_generated','user_data':{'lead_id':12345678901234567},'custom_data':{'event_source':'crm','lead_event_source':'Ours'}")]
    [InlineData(App + "{'advertiser_tracking_enabled':0,'application_tracking_enabled':true,'extinfo':" + Extinfo + "}")]
    [InlineData(Messaging + "'messaging_channel':'messenger','user_data':{'page_id':1,'page_scoped_user_id':'2'}")]
    [InlineData(Messaging + "'messaging_channel':'whatsapp','user_data':{'whatsapp_business_account_id':'1','ctwa_clid':'ARAk'}")]
    [InlineData(Messaging + "'messaging_channel':'whatsapp','user_data':{'page_id':'1','ph':'HASH'}")]
    [InlineData(Messaging + "'messaging_channel':'instagram','user_data':{'instagram_business_account_id':'1','ig_sid':'2'}")]
    [InlineData("'data_processing_options':[],'opt_out':true")]
    [InlineData(Ldu + ",'data_processing_options_country':1,'data_processing_options_state':1000")]
    [InlineData(Ldu + ",'data_processing_options_country':0,'user_data':{'client_ip_address':'203.0.113.7'}")]
    [InlineData("'original_event_data':{'event_name':'Lead','event_time':1},'attribution_data':{'ad_id':'1','attribution_share':0.5,'attribution_setting':{'inactivity_window_hours':24}}")]
    [InlineData("'event_name':'정 😀'")]
    public async Task A_good_event_is_stored_without_a_note(string changes)
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event(changes: changes));

        Assert.Equal("200: 1", answer.Outcome);
        Assert.Empty(answer.Messages);
        Assert.Equal(Rig.Event(changes: changes), Assert.Single(rig.Sandbox.Events).ToString());
    }

    [Theory]
    [InlineData(2804003, "'event_time':1771847999")]
    [InlineData(2804003, "'event_time':1767095999,'action_source':'physical_store'")]
    [InlineData(2804004, "'event_time':1772452861")]
    [InlineData(2804004, "'event_time':1772452800000")]
    [InlineData(2804008, "'custom_data':{'contents':'[]'}")]
    [InlineData(2804008, "'custom_data':{'contents':[{'id':'a'}]}")]
    [InlineData(2804008, "'custom_data':{'contents':[{'id':'a','quantity':1.5}]}")]
    [InlineData(2804009, "'event_name':'Purchase'")]
    [InlineData(2804010, "'event_name':'Purchase','custom_data':{'value':1,'currency':''}")]
    [InlineData(2804023, "'custom_data':{'value':1}")]
    [InlineData(2804016, "'user_data':{'em':'john_smith@gmail.com'}")]
    [InlineData(2804016, "'user_data':{'em':'HASH','country':['HASH','us']}")]
    [InlineData(2804016, "'user_data':{'ph':'HASH '}")]
    [InlineData(2804036, "'user_data':{'lead_id':12345678901234}")]
    [InlineData(2804043, App + "{'advertiser_tracking_enabled':1,'extinfo':['a2','','','','','','','','','','','','','','','']}")]
    [InlineData(2804050, "'user_data':{}")]
    [InlineData(2804050, "'user_data':{'em':'','ph':[],'fbc':null,'mail':'HASH'}")]
    [InlineData(2804050, "'user_data':{'ct':'HASH','country':'HASH','st':'HASH','zp':'HASH','ge':'HASH','client_user_agent':'x'}")]
    [InlineData(2804050, "'user_data':{'db':'HASH','client_user_agent':'x'}")]
    [InlineData(2804050, "'user_data':{'fn':'HASH','ge':'HASH'}")]
    [InlineData(2804050, "'user_data':{'ln':'HASH'}")]
    [InlineData(2804063, Messaging + "'user_data':{'page_id':'1','page_scoped_user_id':'2'}")]
    [InlineData(2804064, Messaging + "'messaging_channel':'messenger','user_data':{'page_id':'1','page_scoped_user_id':'2','client_user_agent':'x'}")]
    [InlineData(2804066, "'action_source':'business_messaging','messaging_channel':'messenger','user_data':{'page_id':'1','page_scoped_user_id':'2'}")]
    [InlineData(2804069, Messaging + "'messaging_channel':'messenger','user_data':{'page_scoped_user_id':'2'}")]
    [InlineData(2804050, Messaging + "'messaging_channel':'messenger','user_data':{'page_id':'1'}")]
    [InlineData(2804087, Messaging + "'messaging_channel':'whatsapp','user_data':{'whatsapp_business_account_id':'1'}")]
    [InlineData(2804116, Messaging + "'messaging_channel':'whatsapp','user_data':{'ctwa_clid':'ARAk'}")]
    [InlineData(2804050, Messaging + "'messaging_channel':'instagram','user_data':{'ig_sid':'2'}")]
    public async Task A_value_error_has_its_subcode_and_only_the_record_names_the_event(int subcode, string changes)
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event("0"), Rig.Event("1", changes));

        Assert.Equal($"400: 100/{subcode}", answer.Outcome);
        Assert.DoesNotContain("[1]", answer.Text);
        Assert.DoesNotContain("john_smith", answer.Text);
        Assert.StartsWith("data[1]: ", rig.Sandbox.Requests[0].ErrorMessage);
        Assert.Empty(rig.Sandbox.Events);
    }

    [Theory]
    [InlineData("['event_name']", "'event_name':null")]
    [InlineData("['event_name']", "'event_name':''")]
    [InlineData("['event_time']", "'event_time':null")]
    [InlineData("['event_time']", "'event_time':'1772452800'")]
    [InlineData("['event_time']", "'event_time':1772452800.5")]
    [InlineData("['action_source']", "'action_source':null")]
    [InlineData("['user_data']", "'user_data':null")]
    [InlineData("['user_data']", "'user_data':'{}'")]
    [InlineData("['event_id']", "'event_id':7")]
    [InlineData("['opt_out']", "'opt_out':'true'")]
    [InlineData("['advertiser_tracking_enabled']", "'advertiser_tracking_enabled':true")]
    [InlineData("['?[2J']", "'\\u001b[2J':1")]
    [InlineData("['user_data']['ph']", "'user_data':{'ph':16505551212}")]
    [InlineData("['user_data']['client_ip_address']", "'user_data':{'client_ip_address':'HASH'}")]
    [InlineData("['user_data']['fbc']", "'user_data':{'fbc':'HASH'}")]
    [InlineData("['user_data']['lead_id']", "'user_data':{'lead_id':1.2345678901234568E+16}")]
    [InlineData("['custom_data']['value']", "'custom_data':{'value':'19.90','currency':'USD'}")]
    [InlineData("['custom_data']['content_ids']", "'custom_data':{'content_ids':'007'}")]
    [InlineData("['app_data']['advertiser_tracking_enabled']", App + "{'extinfo':" + Extinfo + "}")]
    [InlineData("['app_data']['advertiser_tracking_enabled']", App + "{'advertiser_tracking_enabled':2,'extinfo':" + Extinfo + "}")]
    [InlineData("['app_data']['extinfo']", App + "{'advertiser_tracking_enabled':1}")]
    [InlineData("['app_data']['extinfo']", App + "{'advertiser_tracking_enabled':1,'extinfo':['a2','','','','14']}")]
    [InlineData("['app_data']['extinfo']", App + "{'advertiser_tracking_enabled':1,'extinfo':['a3','','','','14','','','','','','','','','','','']}")]
    [InlineData("['app_data']['extinfo']", App + "{'advertiser_tracking_enabled':1,'extinfo':['a2',null,'','','14','','','','','','','','','','','']}")]
    [InlineData("['data_processing_options']", "'data_processing_options':'LDU'")]
    [InlineData("['data_processing_options_country']", Ldu)]
    [InlineData("['data_processing_options_state']", Ldu + ",'data_processing_options_country':0")]
    [InlineData("['data_processing_options_state']", Ldu + ",'data_processing_options_country':1,'user_data':{'client_ip_address':'203.0.113.7'}")]
    public async Task A_schema_error_gives_the_path(string path, string changes)
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event("0"), Rig.Event("1", changes));

        Assert.Equal("400: 100/2804019", answer.Outcome);
        Assert.StartsWith($"$['data'][1]{path} ", answer.Error.GetProperty("error_user_msg").GetString());
    }

    [Theory]
    [InlineData("action_source", "'action_source':'kiosk'")]
    [InlineData("event_name", "'event_name':'123456789012345678901234567890123456789012345678901'")]
    [InlineData("content_type", "'custom_data':{'content_type':'service'}")]
    [InlineData("my key", "'custom_data':{'my key':1}")]
    [InlineData("buyer", "'custom_data':{'buyer':'john_smith@gmail.com'}")]
    [InlineData("CRM", "'custom_data':{'event_source':'crm'}")]
    [InlineData("user_data.newer", "'user_data':{'em':'HASH','newer':'x'}")]
    [InlineData("user_data.ph", "'user_data':{'em':'HASH','ph':null}")]
    [InlineData("MD5", "'user_data':{'em':'900150983cd24fb0d6963f7d28e17f72'}")]
    [InlineData("capitals", "'user_data':{'em':'62A14E44F765419D10FEA99367361A727C12365E2520F32218D505ED9AA0F62F'}")]
    [InlineData("empty string", "'user_data':{'em':'e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855'}")]
    [InlineData("client_ip_address", "'user_data':{'client_ip_address':'203.0.113.7:51234'}")]
    [InlineData("fbc", "'user_data':{'fbc':'fb.1.1772452000000.'}")]
    [InlineData("data_processing_options_state", Ldu + ",'data_processing_options_country':1,'data_processing_options_state':6")]
    public async Task What_is_only_unwise_is_stored_with_one_note_for_the_batch(string subject, string changes)
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event("0", changes), Rig.Event("1", changes));

        Assert.Equal("200: 2", answer.Outcome);
        Assert.Contains(subject, Assert.Single(answer.Messages));
        Assert.DoesNotContain("john_smith", answer.Text);
    }

    [Fact]
    public async Task The_classic_mappings_event_is_stored_with_a_note_for_each_of_its_warnings()
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event(changes: """
            'event_name':'Purchase','event_id':null,'action_source':'website','user_data':{'em':'HASH','ph':'HASH'},
            'custom_data':{'value':19.9,'currency':'currency','order_id':'A-1'}
            """));

        Assert.Equal("200: 1", answer.Outcome);
        Assert.Collection(
            answer.Messages,
            note => Assert.Contains("ISO 4217", note),
            note => Assert.Contains("event_source_url", note),
            note => Assert.Contains("client_user_agent", note),
            note => Assert.Contains("event_id", note));
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("null")]
    [InlineData("""{"event_name":"\uD800"}""")]
    [InlineData("""{"\udc00":1}""")]
    public async Task What_is_no_event_is_a_schema_error(string json)
    {
        await using var rig = await Rig.StartAsync();

        Assert.Equal("400: 100/2804019", (await rig.SendAsync(json)).Outcome);
    }

    [Fact]
    public async Task Escapes_in_keys_and_values_do_not_change_the_verdict()
    {
        await using var rig = await Rig.StartAsync();

        var answer = await rig.SendAsync(Rig.Event().Replace("\"em\":\"6", "\"\\u0065m\":\"\\u0036"));

        Assert.Equal("200: 1", answer.Outcome);
        Assert.Empty(answer.Messages);
    }
}
