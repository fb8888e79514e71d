# yaml-language-server: $schema=../../docs/schemas/mapping.schema.json
# A lead from a lead ad reaches a new stage in the CRM. Each stage is an event of that name.
event_name: { source: stage }
event_time: { source: changed_at }
event_id: { concat: [{ source: lead_id }, "-", { source: stage }] }
action_source: system_generated
user_data:
  lead_id: { source: lead_id, required: true }
  em: { source: email }
custom_data:
  event_source: crm
  lead_event_source: In-house CRM
