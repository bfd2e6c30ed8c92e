-- The model that a run's file describes, by way of its plain data.
local check = require "viscopat.check"
local description = require "viscopat.model.description"
local model_core = require "viscopat.core.model"

-- These give laws and models their methods, which a command may not have loaded.
require "viscopat.law"
require "viscopat.model"
require "viscopat.stability"

---@param attributes table
---@param prefix string of the lists a, b and c
---@return table
local function from_coefficients(attributes, prefix)
  local node = { kind = "coefficients", coefficients = {}, order = #attributes[prefix .. "a"] - 1 }
  for letter in ("abc"):gmatch(".") do
    for j, value in ipairs(attributes[prefix .. letter]) do
      node.coefficients[letter .. j - 1] = value ~= 0 and value or nil
    end
  end
  return node
end

---Reads a tree such as "series ( spring dashpot )", whose leaves are numbered.
---@param attributes table
---@return table
local function from_network(attributes)
  local open, leaves = { { parts = {} } }, 0
  for word in attributes["model/law"]:gmatch("[^ (]+") do
    if word == "series" or word == "parallel" then
      open[#open + 1] = { kind = word, parts = {} }
    elseif word == ")" then
      table.insert(open[#open - 1].parts, open[#open])
      open[#open] = nil
    else
      leaves = leaves + 1
      local key = "model/law." .. leaves
      table.insert(open[#open].parts, word == "coefficients"
        and from_coefficients(attributes, key .. ".")
        or { kind = word, value = attributes[key], label = word == "spring" and "E" or "eta",
          nu = attributes[key .. ".nu"], mu = attributes[key .. ".mu"] })
    end
  end
  open[1].parts[1].name = tostring(attributes.law):match("^([^:]+) law: ")
  return open[1].parts[1]
end

---@param attributes table
---@return table
local function paper_data(attributes)
  local data = {}
  for _, parameter in ipairs(model_core.parameters) do
    data[parameter.name] = check.number()(attributes[parameter.name], parameter.name)
  end
  for _, name in ipairs(model_core.terms) do
    local text = attributes[name] or ""
    -- A long term is shown as a Lua function that names its parts.
    local parts, last = text:match("^%(function%(%) local t = {}; (.*)return (.*) end%)%(%)$")
    data[name] = last and parts .. last or attributes[name]
  end
  return data
end

---@param attributes table
---@return table
local function tissue_data(attributes)
  local data = { parameters = {} }
  for key, value in pairs(attributes) do
    local path, last = key:match("^model/(.-)([^.]+)$")
    if path and not key:find("^model/law") and key ~= "model/kind" then
      local holder = data
      for part in path:gmatch("[^.]+") do
        holder[part] = holder[part] or {}
        holder = holder[part]
      end
      local is_flag = math.type(value) == "integer"
      if is_flag then holder[last] = value ~= 0 else holder[last] = tonumber(value) or value end
    end
  end
  data.force = data.force and { data.force.x or 0, data.force.y }
  return data
end

---@param attributes table
---@return viscopat.Model|viscopat.Tissue
local function model_of(attributes)
  local data = (attributes["model/kind"] == "tissue" and tissue_data or paper_data)(attributes)
  -- Format 1 has only the law's coefficients, in the run's dimension.
  data.law = attributes["model/law"] and from_network(attributes)
    or attributes.law_a and from_coefficients(attributes, "law_")
  return description.model(data, "the model")
end

---@param attributes table the file's
---@param path string
---@return viscopat.Model|viscopat.Tissue
return function(attributes, path)
  local made, model = pcall(model_of, attributes)
  if not made then
    check.fail("cannot read the model in %s: its attributes have been damaged (%s)", path,
      tostring(model):gsub("^.-:%d+: ", ""))
  end
  return model
end
