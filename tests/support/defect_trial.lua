-- Runs the shipped plan `incoming` on the virtual panel, for defect_trial.c.
local plans = require "epdlab.station.plan"

local result = plans.load("incoming"):run { serial = "trial", on_event = function(event)
  if event.kind == "step_done" and event.name == "defects" then
    print(event.outcome)
  end
end }
local values = {}
for _, step in ipairs(result.steps) do
  for _, each in ipairs(step.measurements) do
    values[each.name] = each.value
  end
end
return { outcome = result.outcome, reason = result.reason, defects = result.defects,
  values = values }
