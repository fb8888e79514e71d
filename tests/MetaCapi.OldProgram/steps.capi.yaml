event_name: Lead
event_time: { source: time, transform: { module: MetaCapi.OldProgram.CustomSteps.HourLater } }
event_id: { source: code, transform: { module: MetaCapi.OldProgram.CustomSteps.Prefix, tokens: { prefix: lead- } } }
action_source: email
user_data:
  em: { source: email }
custom_data:
  contents: { source: cart }
  reversed: { source: code, transform: { module: MetaCapi.OldProgram.CustomSteps.Reverse } }
  next_visit: { source: visits, transform: { module: MetaCapi.OldProgram.CustomSteps.Next } }
  half_score: { source: score, transform: { module: MetaCapi.OldProgram.CustomSteps.Half } }
  is_known: { source: is_new, transform: { module: MetaCapi.OldProgram.CustomSteps.Not } }
