source: {from_code: till}
mapping: sale.yaml
destination: {pixel_id: "1234567890"}
state: till.db
rejects: till.rejects.jsonl
