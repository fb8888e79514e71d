# yaml-language-server: $schema=../../docs/schemas/mapping.schema.json
# A sale at a till, whose clock shows local time. Meta takes these for 62 days.
settings:
  timezone: Europe/Berlin
  default_country: DE # for phone numbers without a calling code

event_name: Purchase
event_time: { source: sold_at }
event_id: { concat: [{ source: store }, "-", { source: receipt }] }
action_source: physical_store
user_data:
  em: { source: loyalty_email }
  ph: { source: loyalty_phone }
  zp: { source: postal_code }
custom_data:
  value: { source: total }
  currency: EUR
  order_id: { concat: [{ source: store }, "-", { source: receipt }] } # offline events are deduplicated by this
  content_ids: { source: articles, split: ";" }
  store_data:
    store_code: { source: store }
