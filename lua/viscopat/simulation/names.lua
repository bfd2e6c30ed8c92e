-- The names of a run's fields. In 1D the displacement ux is called u.
local check = require "viscopat.check"

local names = {}

---@class Names: string[]
---@field key table<string, string> the name in C of each
---@field mechanics boolean? without it, u is a field like any other

---@param keys string[] the names in C, or in a file
---@param dim integer
---@param mechanics boolean? for a file's names, where ux may be called u already
---@return Names
function names.new(keys, dim, mechanics)
  local list = { key = {}, mechanics = mechanics }
  for i, key in ipairs(keys) do
    list[i] = dim == 1 and key == "ux" and "u" or key
    list.key[list[i]] = key
    list.mechanics = list.mechanics or key == "ux"
  end
  return list
end

---All that a simulation can give.
---@param handle userdata
---@param dim integer
---@return Names
function names.of(handle, dim)
  local keys = {}
  while handle:name(#keys + 1) do keys[#keys + 1] = handle:name(#keys + 1) end
  return names.new(keys, dim)
end

---The name in the list that `value` stands for, or an error about `name`.
---@param list Names
---@param value any
---@param name string
---@return string
function names.find(list, value, name)
  if list.key[value] then return value end
  if list.mechanics and list.key.u and value == "ux" then return "u" end
  return check.one_of(table.unpack(list))(value, name)
end

---Whether a name is one of the tissue's own fields, which come before the displacement.
---@param list Names
---@param name string
---@return boolean
function names.is_field(list, name)
  for _, other in ipairs(list) do
    if list.mechanics and (other == "u" or other == "ux") then return false end
    if other == name then return true end
  end
  return false
end

---The field that an options table asks for: by default n, or else the first.
---@param list Names
---@param options any
---@param name string the function's
---@return string
function names.chosen(list, options, name)
  return check.fields{
    field = function(value, key)
      if value == nil then return list.key.n or list[1] end
      return names.find(list, value, key)
    end,
  }(check.options(options, name, ('{ field = "%s" }'):format(list[1])), name).field
end

return names
