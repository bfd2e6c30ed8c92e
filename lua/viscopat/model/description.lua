-- Any model as plain data, and back.
--
--   local description = require "viscopat.model.description"
--   local data = description.of(model)           -- tables, strings, numbers and booleans alone
--   local again = description.model(data, name)  -- `name` begins any error message
--
-- The data have the keys of vp.tissue, or of vp.model if there is no `fields`, with each term as
-- its text and the law as the tree of law:network(). Defaults are left out of a tissue and numbers
-- are floats, so two ways of writing the same settings give equal data.
local build = require "viscopat.tissue.build"
local check = require "viscopat.check"
local core = require "viscopat.core.model"
local laws = require "viscopat.law.build"
local paper = require "viscopat.model.paper"
local settings_of = require("viscopat.model.settings").of

local description = {}

---A deep copy, with every number a float.
---@param value any
---@return any
local function plain(value)
  if type(value) == "number" then return value + 0.0 end
  if type(value) ~= "table" then return value end
  local copy = {}
  for key, item in pairs(value) do copy[key] = plain(item) end
  return copy
end

---@param law viscopat.Law
---@return table
function description.of_law(law)
  local node = laws.description(law)
  node.reads = nil
  node = plain(node)
  for i, part in ipairs(node.parts or {}) do node.parts[i] = description.of_law(part) end
  return node
end

local law_node
law_node = check.fields{
  kind = check.one_of("spring", "dashpot", "coefficients", "series", "parallel"),
  name = check.optional(check.is("string")), label = check.optional(check.is("string")),
  value = check.optional(check.is("number", "string")),
  nu = check.optional(check.number()), mu = check.optional(check.number()),
  coefficients = check.optional(check.is("table")),
  order = check.optional(check.integer{ min = 0, max = require("viscopat.core.law").max_order }),
  parts = check.optional(check.list(function(part, name) return description.law(part, name) end)),
}

---@param data any
---@param name string
---@return viscopat.Law
function description.law(data, name)
  local node = law_node(data, name)
  local element = node.kind == "spring" or node.kind == "dashpot"
  local given = node.kind == "coefficients"
  if element ~= (node.value ~= nil) or element and not node.label
    or given ~= (node.coefficients ~= nil) or given and not node.order
    or (element or given) == (node.parts ~= nil) then
    check.fail("%s is not a whole %s", name, node.kind)
  end
  node.coefficients = plain(node.coefficients)
  return laws.law(node)
end

local DEFAULTS = { uniform = 1, nu = 0.25, anchor = 1 }

---@param data table a tissue's settings
local function drop_defaults(data)
  build.each_term(data, function(holder, key, label)
    local default = not label:find("taxis%.") and DEFAULTS[key] or 0
    if holder ~= data.force and holder[key] == default then holder[key] = nil end
  end)
  for _, field in pairs(data.fields) do
    for _, key in ipairs(build.TAXIS) do field[key] = next(field[key] or {}) and field[key] end
    if field.carried then field.carried = nil end
    field.signed = field.signed or nil
  end
  local force = data.force or {}
  if force[2] == 0 then force[2] = nil end
  if #force == 1 and force[1] == 0 then data.force = nil end
end

---@param model viscopat.Model|viscopat.Tissue
---@return table
function description.of(model)
  local settings = settings_of[model]
  local data = plain(settings)
  data.origin, data.law = nil, settings.law and description.of_law(settings.law)
  if data.fields then
    drop_defaults(data)
  else
    for _, name in ipairs(core.terms) do data[name] = data[name] and data[name].source or nil end
  end
  return data
end

---@param data any
---@param name string
---@return viscopat.Model|viscopat.Tissue
function description.model(data, name)
  local given = {}
  for key, value in pairs(check.is("table")(data, name)) do given[key] = value end
  given.law = data.law and description.law(data.law, name .. ": law")
  return (data.fields and build.from_texts or paper.from_texts)(given, name)
end

return description
