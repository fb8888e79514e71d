# The reference mapping, with the order's lines as contents.
event_name: Purchase
event_time: { source: created_at, transform: to_epoch }
event_id: { source: order_id }
action_source: website
event_source_url: { source: url }
user_data:
  em: { source: email }
  ph: { source: phone }
  fn: { source: first_name }
  ln: { source: last_name }
  ct: { source: city }
  st: { source: state }
  zp: { source: zip }
  country: { source: country }
  external_id: { source: customer_id }
  client_ip_address: { source: ip }
  client_user_agent: { source: user_agent }
custom_data:
  value: { source: amount }
  currency: { source: currency }
  order_id: { source: order_id }
  contents:
    each: lines
    fields:
      id: { source: sku }
      quantity: { source: quantity }
      item_price: { source: price }
