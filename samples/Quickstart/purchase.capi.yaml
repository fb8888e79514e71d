event_name: Purchase
event_time: { source: created_at }
event_id: { source: order_id }
action_source: website
event_source_url: { source: url }
user_data: # normalized and hashed as Meta asks; no step to forget
  em: { source: email }
  ph: { source: phone }
  country: { source: country }
  client_user_agent: { source: user_agent }
custom_data:
  value: { source: amount }
  currency: { source: currency }
