# yaml-language-server: $schema=../../docs/schemas/mapping.schema.json
# A subscription bought in a mobile app. The store reports its price in cents.
event_name: Subscribe
event_time: { source: started_at }
event_id: { source: transaction_id }
action_source: app
user_data:
  external_id: { source: user_id }
  madid: { source: device.advertising_id }
  subscription_id: { source: transaction_id }
custom_data:
  value: { source: price_in_cents, transform: minor_units }
  currency: { source: currency }
app_data:
  advertiser_tracking_enabled: { source: device.allows_tracking }
  application_tracking_enabled: true
  extinfo: # the places after the last one are sent empty
    - { source: device.platform, map: { android: a2, ios: i2 } }
    - com.example.shop
    - { source: app_version }
    - ""
    - { source: device.os_version }
    - { source: device.model }
