event_name: Purchase
event_time: { source: bought_at, format: dd/MM/yyyy HH:mm }
event_id: { source: id, transform: [trim, upper] }
action_source: app
user_data:
  # With a default, the mapper hashes through Steps.Sha256OfEmail, which no other rule calls.
  em: { source: email, transform: [normalize, sha256], default: 1a4725f081613ebf8731b9dd1f089b50496ee6a8981a9f456121e4a802812ec9 }
  ph: { source: phone, transform: [normalize_phone, sha256] }
  country: DE
custom_data:
  value: { source: total, transform: cast_float }
  currency: { source: currency, default: EUR }
  content_ids: { source: skus, split: "|", transform: lower }
  contents:
    each: lines
    fields: { id: { source: sku }, quantity: { source: quantity } }
  store_data: { store_code: { source: store.code } }
  seats: { source: seats, transform: cast_int }
  renews_at: { source: renews_at, transform: to_epoch }
  coupon_digest: { source: coupon, transform: sha256 }
app_data:
  advertiser_tracking_enabled: { source: tracking }
  url_schemes: { source: schemes, transform: parse_json }
  extinfo: [a2, com.example.shop, "", "", { source: os_version }]
