-- Sources: objects, such as noise, that give an initial field on whatever grid asks for it.
local check = require "viscopat.check"

local source = {}

---@class Source
---@field text string what it prints as, and what the output file records
---@field seed integer?
---@field options table what it was made from, for a resumed sweep to compare
---@field sample fun(request: FieldRequest): number[]

---@class FieldRequest
---@field grid Grid
---@field key string the field's name in C
---@field density boolean the field cannot be negative
---@field along integer? its axis, if it is a displacement
---@field name string for errors
---@field default number the field's value when none is given
---@field averages boolean? a cell in which a function jumps takes its mean
---@field sample fun(value: any, name: string): number[] any other initial value, on this grid

local sources = setmetatable({}, { __mode = "k" })

---@param kind string
---@param definition Source
---@return table
function source.new(kind, definition)
  local object = setmetatable({}, {
    __metatable = "viscopat." .. kind,
    __tostring = function() return definition.text end,
    __newindex = function() check.fail("%s never changes once made", definition.text) end,
  })
  sources[object] = definition
  return object
end

---@param value any
---@return Source?
function source.of(value)
  return sources[value]
end

---An initial value in a few words.
---@param value any
---@return string
function source.describe(value)
  if sources[value] then return sources[value].text end
  return check.kind(value) == "table" and "an array" or check.show(value)
end

return source
