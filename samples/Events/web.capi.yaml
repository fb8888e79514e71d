# yaml-language-server: $schema=../../docs/schemas/mapping.schema.json
# A purchase in a web shop, with its products. Customers who did not consent are skipped.
where: { customer.marketing_consent: true }

event_name: Purchase
event_time: { source: placed_at }
event_id: { concat: [order-, { source: number }] } # the Pixel must send the same id
action_source: website
event_source_url: { source: checkout_url }
user_data:
  em: { source: customer.email }
  ph: { source: customer.phone }
  fn: { source: customer.first_name }
  ln: { source: customer.last_name }
  country: { source: customer.country }
  external_id: { source: customer.id }
  client_ip_address: { source: ip }
  client_user_agent: { source: user_agent }
  fbp: { source: fbp_cookie }
  fbc: { fbclid: { source: click_id }, seen_at: { source: landed_at } }
custom_data:
  value: { source: total }
  currency: { source: currency }
  order_id: { source: number }
  content_type: product
  contents:
    each: lines
    fields:
      id: { source: sku }
      quantity: { source: quantity }
      item_price: { source: price }
