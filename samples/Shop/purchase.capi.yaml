where:
  consent: true

event_name: Purchase
event_time: { source: placed_at }
event_id: { source: order_id }  # The browser pixel's eventID must be the same, so that Meta counts the purchase once.
action_source: website
event_source_url: { source: browser.event_source_url }
user_data:
  em: { source: email }
  client_ip_address: { source: browser.client_ip_address }
  client_user_agent: { source: browser.client_user_agent }
  fbp: { source: browser.fbp }
  fbc: { source: browser.fbc }
custom_data:
  value: { source: total }
  currency: EUR
  order_id: { source: order_id }
