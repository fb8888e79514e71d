event_name: Purchase
event_time: {source: created_at}
event_id: {source: order_id}
action_source: physical_store
user_data: {em: {source: email}}
custom_data: {value: {source: amount}, currency: USD, order_id: {source: order_id}}
