# yaml-language-server: $schema=../../docs/schemas/mapping.schema.json
# An order placed in a WhatsApp chat that began with an ad.
event_name: Purchase
event_time: { source: ordered_at }
event_id: { source: order_id }
action_source: business_messaging
messaging_channel: whatsapp
user_data:
  whatsapp_business_account_id: "102290129340398"
  ctwa_clid: { source: ad_click_id }
custom_data:
  value: { source: total }
  currency: { source: currency }
