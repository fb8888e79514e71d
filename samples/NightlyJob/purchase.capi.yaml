event_name: Purchase
event_time: {source: created_at}
event_id: {source: order_id}
action_source: phone_call
user_data:
  em: {source: email}
  ph: {source: phone}
  zp: {source: zip}
  country: {source: country}
  external_id: {source: customer_id}
custom_data:
  value: {source: total}
  currency: {source: currency}
  order_id: {source: order_id}
  predicted_ltv: {source: predicted_ltv}
  contents:
    each: contents
    fields:
      id: {source: id}
      quantity: {source: quantity}
      item_price: {source: item_price}
