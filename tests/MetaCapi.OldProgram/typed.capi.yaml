settings: { timezone: Europe/Berlin, default_country: DE, culture: de-DE }
where:
  consent: true
  status: [paid, shipped]
  channel: { not: [test] }
  customer.email: { present: true }
  cents: { min: 1, max: 100000 }

event_name: { source: status, map: { paid: Purchase, shipped: Shipped } }
event_time: { source: placed_at }
event_id: { concat: [order-, { source: number }, { source: suffix, default: -a }] }
action_source: { source: channel }
event_source_url: { source: page }
opt_out: { source: opt_out }
user_data:
  em: [{ source: customer.email }, { source: customer.work_email, transform: [normalize_email, sha256] }]
  ph: { source: customer.phone }
  fn: { coalesce: [{ source: customer.nickname }, { source: customer.first_name }] }
  ln: { source: customer.last_name }
  db: { source: customer.born }
  country: { source: customer.country }
  external_id: { source: customer.id, hash: false }
  client_ip_address: { source: forwarded_for, transform: first_ip }
  client_user_agent: { source: user_agent }
  fbp: { source: fbp }
  fbc: { fbclid: { source: click_id }, seen_at: { source: landed_at } }
custom_data:
  value: { source: cents, transform: minor_units }
  currency: { source: currency }
  order_id: { source: number, transform: cast_string }
  content_type: product
  content_ids: { source: skus }
  contents:
    - each: lines
      required: true
      fields:
        id: { source: sku }
        quantity: { source: quantity }
        item_price: { source: price }
    - { source: gift }
