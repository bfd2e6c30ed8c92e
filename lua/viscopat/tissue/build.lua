-- Checks a tissue's settings, records its terms, and has C make it.
--
-- In the settings that a tissue keeps, every coefficient is a number or a term's text.
local check = require "viscopat.check"
local core = require "viscopat.core.model"
local laws = require "viscopat.law.build"
local progress = require "viscopat.progress"
local settings_of = require("viscopat.model.settings").of

local build = {}

build.FIELD_TERMS = { "uniform", "diffusion", "long_range_diffusion", "source" }
build.TAXIS = { "taxis", "long_range_taxis" }
build.TERMS = { "nu", "active_stress", "tether", "drag", "anchor" }

local finite = check.number()

---@param value any
---@param name string
---@return number|function
local function coefficient(value, name)
  if type(value) == "function" then return value end
  if type(value) ~= "number" then check.reject(value, name, "a number or a function(s, p)") end
  return finite(value, name)
end

---A table of anything by name.
---@param rule Rule
---@param example string
---@return Rule
local function by_name(rule, example)
  return function(value, name)
    if check.kind(value) ~= "table" then
      check.reject(value, name, "a table such as " .. example)
    end
    for key in pairs(value) do
      if type(key) ~= "string" then
        check.fail("%s: a value has no name; write a table such as %s", name, example)
      end
    end
    local result = {}
    for _, key in ipairs(check.keys(value)) do
      if key:find("\0", 1, true) then
        check.fail("%s: a name has 1 to 63 ASCII letters, digits and underscores, got %s", name,
          check.show(key))
      end
      result[key] = rule(value[key], name .. "." .. key)
    end
    return result
  end
end

---@param rule Rule for a coefficient
---@return table<string, Rule>
local function rules_with(rule)
  local term, flag = check.optional(rule), check.optional(check.is("boolean"))
  local taxis = check.optional(by_name(rule, "{ rho = 0.05 }"))
  return {
    fields = check.optional(by_name(check.fields{
      uniform = term, diffusion = term, long_range_diffusion = term, source = term,
      taxis = taxis, long_range_taxis = taxis, carried = flag, signed = flag,
    }, "{ c = { diffusion = 1 } }")),
    parameters = check.optional(by_name(finite, "{ k = 2 }"), {}),
    law = check.optional(check.is("law")),
    nu = term, active_stress = term, tether = term, drag = term,
    force = check.optional(function(value, name)
      if check.kind(value) ~= "table" or #value < 1 or #value > 2 then
        check.reject(value, name, "a list { fx } or { fx, fy }")
      end
      return check.list(rule)(value, name)
    end),
  }
end

local RULES, TEXT_RULES = rules_with(coefficient), rules_with(check.is("number", "string"))
TEXT_RULES.anchor = TEXT_RULES.drag
local KEYS, read_settings, read_texts = check.keys(RULES), check.fields(RULES),
  check.fields(TEXT_RULES)

---Calls visit(holder, key, label) for each coefficient that the settings have.
---@param settings table
---@param visit fun(holder: table, key: string|integer, label: string)
function build.each_term(settings, visit)
  ---@param holder table
  ---@param keys string[]
  ---@param prefix string
  local function each(holder, keys, prefix)
    for _, key in ipairs(keys) do
      if holder[key] then visit(holder, key, prefix .. key) end
    end
  end
  for _, name in ipairs(check.keys(settings.fields or {})) do
    local field, prefix = settings.fields[name], ("fields.%s."):format(name)
    each(field, build.FIELD_TERMS, prefix)
    for _, key in ipairs(build.TAXIS) do
      if field[key] then each(field[key], check.keys(field[key]), prefix .. key .. ".") end
    end
  end
  each(settings, build.TERMS, "")
  for i in ipairs(settings.force or {}) do visit(settings.force, i, ("force[%d]"):format(i)) end
end

---Refuses a modulus that reads what the tissue does not have.
---@param law viscopat.Law
---@param name string
---@param fields string[]
---@param parameters string[]
function build.check_law(law, name, fields, parameters)
  for _, element in ipairs(laws.varying(law)) do
    require("viscopat.terms").check_names(element.reads,
      ("%s: the law's %s %s"):format(name, element.kind, element.label), fields, parameters)
  end
end

---Replaces each function by its text.
---@param settings table
---@param name string
local function record(settings, name)
  local fields, parameters = check.keys(settings.fields), check.keys(settings.parameters)
  for _, field in ipairs(fields) do
    if field == "mean" or field == "laplacian" then
      check.fail("%s: a field cannot be named `%s`, since terms already read s.%s; rename it", name,
        field, field)
    end
    for _, key in ipairs(build.TAXIS) do
      for _, other in ipairs(check.keys(settings.fields[field][key] or {})) do
        if not settings.fields[other] then
          check.unknown(other, ("%s: fields.%s.%s"):format(name, field, key), fields)
        end
      end
    end
  end
  build.each_term(settings, function(holder, key, label)
    if type(holder[key]) ~= "function" then return end
    local terms = require "viscopat.terms"
    local recorded = terms.of_state(holder[key], name .. ": " .. label)
    terms.check_names(recorded.reads, name .. ": " .. label, fields, parameters)
    holder[key] = tonumber(recorded.source) or recorded.source
  end)
  if settings.law then build.check_law(settings.law, name, fields, parameters) end
end

---@param value number|string|nil
---@return string?
local function text(value)
  return type(value) == "number" and check.exact(value) or value
end

---@param values? table
---@param convert fun(value: any): any
---@return { name: string, value: any }[]
local function listed(values, convert)
  local list = check.keys(values or {})
  for i, name in ipairs(list) do list[i] = { name = name, value = convert(values[name]) } end
  return list
end

---@param settings table with no function in it, which the tissue keeps
---@param name string for errors
---@return viscopat.Tissue
local function create(settings, name)
  local forces = settings.force or {}
  local options = { fields = {}, parameters = listed(settings.parameters, tonumber),
    force_x = text(forces[1]), force_y = text(forces[2]) }
  for _, key in ipairs(build.TERMS) do options[key] = text(settings[key]) end
  for i, field_name in ipairs(check.keys(settings.fields)) do
    local given = settings.fields[field_name]
    local field = { name = field_name, carried = given.carried ~= false, signed = given.signed }
    for _, key in ipairs(build.FIELD_TERMS) do field[key] = text(given[key]) end
    for _, key in ipairs(build.TAXIS) do field[key] = listed(given[key], text) end
    options.fields[i] = field
  end
  local tissue = core.tissue(options, name, settings.law)
  settings.origin, settings_of[tissue] = tissue, settings
  return tissue
end

---@param settings table
---@param name string a pattern for a field or a parameter, as a term's text has it
---@return boolean
local function reads(settings, name)
  local texts = {}
  build.each_term(settings, function(holder, key) texts[#texts + 1] = holder[key] end)
  for _, element in ipairs(settings.law and laws.varying(settings.law) or {}) do
    texts[#texts + 1] = element.value
  end
  return table.concat(texts, " "):find("%f[%w_]" .. name .. "%f[^%w_]") ~= nil
end

---@param settings table
---@param name string
---@return viscopat.Tissue
local function make(settings, name)
  if not next(settings.fields or {}) then
    check.fail("%s: fields is required, such as fields = { c = { diffusion = 1 } }", name)
  end
  record(settings, name)
  for _, key in ipairs{ "nu", "drag", "tether", "active_stress" } do
    if settings.law and settings.parameters[key] and not reads(settings, "p%." .. key) then
      check.fail("%s: no term reads the parameter %s, so it would have no effect; beside the law, "
        .. "write %s = function(s, p) return p.%s end", name, key, key, key)
    end
  end
  return create(settings, name)
end

---@param given any the argument of vp.tissue
---@param name string
---@return viscopat.Tissue
function build.new(given, name)
  return make(read_settings(given, name), name)
end

---@param given any the same, with texts in place of functions, and perhaps an `anchor`
---@param name string
---@return viscopat.Tissue
function build.from_texts(given, name)
  return create(read_texts(given, name), name)
end

---A new table: `base` with `changes` laid over it, at every depth.
---@param base table
---@param changes table
---@return table
local function merged(base, changes)
  local result = {}
  for key, value in pairs(base) do result[key] = value end
  for key, value in pairs(changes) do
    result[key] = type(value) == "table" and merged(base[key] or {}, value) or value
  end
  return result
end

---A copy with parameters changed or keys replaced. If only numbers change, it shares its equations.
---@param base table settings
---@param changes any
---@return viscopat.Tissue
function build.with(base, changes)
  local name, settings, others = "tissue:with", merged(base, {}), {}
  check.is("table")(changes, name .. ": the argument")
  settings.parameters = merged(base.parameters, {})
  local added = RULES.parameters(changes.parameters, name .. ": parameters")
  local same = true
  for key, value in pairs(added) do
    same, settings.parameters[key] = same and base.parameters[key] ~= nil, value
  end
  for key, value in pairs(changes) do
    if settings.parameters[key] and not (RULES[key] and type(value) ~= "number") then
      settings.parameters[key] = finite(value, name .. ": " .. key)
    elseif not RULES[key] then
      local known = check.keys(base.parameters)
      check.unknown(key, name, table.move(KEYS, 1, #KEYS, #known + 1, known))
    elseif key ~= "parameters" then
      same, others[key] = false, value
    end
  end
  if same then
    local tissue = core.with(base.origin, settings.parameters, name)
    settings_of[tissue] = settings
    return tissue
  end
  local checked = read_settings(others, name)
  for key in pairs(others) do settings[key] = checked[key] end
  settings.fields = merged(base.fields, checked.fields or {})
  local tissue = make(settings, name)
  for _, key in ipairs(check.keys(added)) do
    if not base.parameters[key] and not reads(settings, "p%." .. key) then
      check.fail("%s: parameters: `%s` is new, and no term reads it%s", name, key,
        check.suggestion(key, check.keys(base.parameters)))
    end
  end
  for _, key in ipairs(check.keys(checked.fields or {})) do
    local hint = base.fields[key] and "" or check.suggestion(key, check.keys(base.fields))
    if hint ~= "" and not reads(settings, key) then
      progress.notice_once("%s adds the field `%s`, which no term reads%s", name, key, hint)
    end
  end
  return tissue
end

return build
