# yaml-language-server: $schema=../../docs/schemas/job.schema.json
# Try it: metacapi run nightly.job.yaml --sandbox
name: nightly-purchases
source: {path: exports/orders-*.csv}
tables:
  lines: {path: exports/lines.csv}
  customers: {path: exports/customers.jsonl}
registry: shop.transforms.yaml

transforms:
  - name: join orders
    sql: |
      SELECT o.order_id, o.created_at, o.currency, c.* EXCLUDE (customer_id), c.customer_id, l.total, l.contents
      FROM input o
      JOIN customers c USING (customer_id)
      JOIN (
        SELECT order_id,
               sum(quantity::INTEGER * price::DECIMAL(18, 2)) AS total,
               list({id: sku, quantity: quantity::INTEGER, item_price: price::DECIMAL(18, 2)} ORDER BY sku) AS contents
        FROM lines GROUP BY order_id
      ) l USING (order_id)
      WHERE o.status = $status
      ORDER BY o.order_id
    tokens: {status: paid}
  - {name: customer_value, version: 1.2.0, tokens: {min_total: 50}}
  # Meta takes events of the last 7 days only, and the sample's exports are older. A real job has no such step.
  - {name: move_to_yesterday, tokens: {newest_day: 2026-03-02}}

schema:
  - {name: order_id, type: string, nullable: false, primary_key: true}
  - {name: total, type: number, nullable: false}
quality:
  - {column: order_id, rule: unique, severity: error}
  - {column: total, rule: range, min: 0, max: 10000}
  - {column: currency, rule: one_of, values: [USD, EUR]}
  - {column: email, rule: pattern, pattern: "^[^@ ]+@[^@ ]+$", severity: warning}

mapping: purchase.capi.yaml
destination: {pixel_id: "1234567890"}
