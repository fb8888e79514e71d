# yaml-language-server: $schema=../../docs/schemas/transforms.schema.json
transforms:
  - name: customer_value
    version: 1.2.0
    description: Drops small orders, and predicts each customer's lifetime value.
    author: Shop data team
    tags: [orders, value]
    function_path: transforms/customer_value
    config_schema:
      min_total: {type: number, default: 0, description: Orders below this are not sent.}
      years: {type: integer, default: 3, description: How long a customer stays.}

  - name: move_to_yesterday
    version: 1.0.0
    description: Moves all orders by whole days, so that the newest were placed yesterday.
    author: Shop data team
    tags: [orders, demo]
    sql: SELECT * REPLACE (created_at::TIMESTAMPTZ + to_days(current_date - 1 - $newest_day::DATE) AS created_at) FROM input
    config_schema:
      newest_day: {type: string, required: true}
