settings:
  default_country: US

event_name: Purchase
event_time: { source: paid_at }
event_id: { source: receipt }
action_source: physical_store
user_data:
  em: { source: email }
  ph: { source: phone }
custom_data:
  value: { source: total_cents, transform: minor_units }
  currency: USD
  order_id: { source: receipt }
