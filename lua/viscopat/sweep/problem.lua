-- What a sweep computes, in a form that tells whether a script still describes the same sweep: the
-- swept values, the function's code, and every value that the function can reach.
local bytes = require "viscopat.core.bytes"
local check = require "viscopat.check"
local listing = require "viscopat.sweep.listing"
local reach = require "viscopat.sweep.reach"
local source = require "viscopat.simulation.source"

local problem = {}

-- A larger or deeper table is summed up, rather than listed entry by entry.
local MOST_LISTED, DEEPEST_LISTED, DEEPEST = 24, 4, 150

---@alias Walk { library: table, seen: table<any, string>, facts: table<string, string> }

---@param what string
---@param data string|integer the bytes, or their digest
---@return string
local function summary(what, data)
  return ("%s #%016x"):format(what, math.type(data) and data or bytes.digest(data))
end

---@param value number|string|boolean|nil
---@return string
local function plain(value)
  if type(value) == "string" and #value > 60 then return summary("a text", value) end
  return check.show(value)
end

---A table's keys that have an order, in that order, and the number of the others.
---@param t table
---@return any[]
---@return integer
local function ordered_keys(t)
  local keys, others = {}, 0
  for key in next, t do
    if type(key) == "number" then keys[#keys + 1] = key
    elseif type(key) ~= "string" then others = others + 1 end
  end
  table.sort(keys)
  local names = {}
  for key, value in next, t do
    -- The methods of an earlier sweep's results are no part of the problem.
    if type(key) == "string" and value ~= listing.methods then names[#names + 1] = key end
  end
  table.sort(names)
  return table.move(names, 1, #names, #keys + 1, keys), others
end

local describe

---@param walk Walk
---@param t table
---@param path string
---@param depth integer
local function describe_table(walk, t, path, depth)
  local keys, others = ordered_keys(t)
  local listed = #keys <= MOST_LISTED and depth < DEEPEST_LISTED
  local inner = listed and walk or { library = walk.library, seen = walk.seen, facts = {} }
  for _, key in ipairs(keys) do
    local step = type(key) == "string" and "." .. key or "[" .. check.exact(key) .. "]"
    describe(inner, rawget(t, key), path .. step, depth + 1)
  end
  if others > 0 then inner.facts[path .. "'s other keys"] = tostring(others) end
  if debug.getmetatable(t) then
    describe(inner, debug.getmetatable(t), path .. "'s metatable", depth + 1)
  end
  if listed then return end
  local lines = {}
  for i, name in ipairs(check.keys(inner.facts)) do lines[i] = name .. "=" .. inner.facts[name] end
  walk.facts[path] = summary(("%d values"):format(#keys), table.concat(lines, "\n"))
end

---@param walk Walk
---@param value any
---@param name string
---@param owner string the function that uses it
---@param depth integer
local function describe_variable(walk, value, name, owner, depth)
  describe(walk, value, owner == "run" and name or ("%s in %s"):format(name, owner), depth + 1)
end

---@param walk Walk
---@param f function
---@param path string
---@param depth integer
local function describe_function(walk, f, path, depth)
  local upvalues, digest = reach.upvalues(f)
  walk.facts["the code of " .. path] = summary("code", digest)
  for _, upvalue in ipairs(upvalues) do
    local name = upvalue.name
    if not upvalue.keys then describe_variable(walk, upvalue.value, name, path, depth) end
    for _, key in ipairs(upvalue.keys or {}) do
      describe_variable(walk, rawget(upvalue.value, key),
        name == "_ENV" and key or name .. "." .. key, path, depth)
    end
  end
end

-- What `info` says of a run that has no bearing on its fields.
local INCIDENTAL = { "command", "script", "script_name", "viscopat_version", "file", "linear",
  "status", "reason", "t_end", "derived", "edges", "least_strain", "greatest_strain",
  "checkpoint_format" }
local UNSAID = { geometry = "flat", order = 2 }

---A simulation, or a saved run, counts by its settings and its latest densities.
---@param run any
---@return table
local function run_contents(run)
  local contents = setmetatable(run:info(), nil)
  for _, key in ipairs(INCIDENTAL) do contents[key] = nil end
  -- A sweep that was begun before runs had these must still resume.
  for key, value in pairs(contents) do
    if UNSAID[key] == value or value == "wall" and key:find("^edge_") then contents[key] = nil end
  end
  local facts = { settings = contents, time = run:time() }
  for _, name in ipairs(contents.fields) do
    if not name:find("^u[xy]?$") then
      facts[facts[name] and "field " .. name or name] = run:field(name)
    end
  end
  return facts
end

---What can be seen of an opaque value, if anything.
---@param value any
---@return table?
local function contents_of(value)
  local kind = check.kind(value)
  if kind == "saved field" then return source.of(value).options end
  if kind == "branch" then return value:points() end
  if kind == "steady state" then return value:initial() end
  if kind ~= "simulation" and kind ~= "saved run" then return nil end
  local is_open, contents = pcall(run_contents, value)
  return is_open and contents or nil
end

---Adds the facts about a value to walk.facts.
---@param walk Walk
---@param value any
---@param path string what the script calls it
---@param depth integer
function describe(walk, value, path, depth)
  local category = reach.category(value, walk.library)
  if category == "plain" then
    walk.facts[path] = plain(value)
  elseif walk.seen[value] or depth > DEEPEST then
    walk.facts[path] = walk.library[value] or walk.seen[value] or "deeply nested"
  else
    walk.seen[value] = "the same as " .. path
    if category == "table" then
      describe_table(walk, value, path, depth)
    elseif category == "function" then
      describe_function(walk, value, path, depth)
    elseif category == "unchanging" then
      describe_table(walk, reach.definition(value), path, depth)
    elseif category == "array" then
      walk.facts[path] = summary(("%d numbers"):format(#value), (bytes.of_array(value)))
    elseif category == "library" then
      walk.facts[path] = walk.library[value]
      local found = reach.through_library(value, walk.library)
      for _, name in ipairs(check.keys(found)) do describe(walk, found[name], name, depth + 1) end
    else
      walk.facts[path] = check.show(value)
      describe_table(walk, contents_of(value) or {}, path, depth)
    end
  end
end

---@alias Problem { over: table<string, string>, run: table<string, string> }

---@param points Space
---@param run function
---@return Problem
function problem.of(points, run)
  local library = reach.library()
  local over = { library = library, seen = {}, facts = {} }
  for axis, name in ipairs(points.names) do
    describe(over, points.lists[axis], "over." .. name, 0)
  end
  local used = { library = library, seen = {}, facts = {} }
  describe(used, run, "run", 0)
  return { over = over.facts, run = used.facts }
end

---What differs between two sets of facts, in words; nil if nothing does.
---@param was table<string, string>
---@param now table<string, string>
---@return string?
function problem.difference(was, now)
  local changed, others = {}, {}
  for _, name in ipairs(check.keys(now)) do
    if not was[name] then
      others[#others + 1] = name .. " is new"
    elseif was[name] ~= now[name] then
      changed[#changed + 1] = now[name]:find(" #%x+$") and name .. " has changed"
        or ("%s was %s and is now %s"):format(name, was[name]:gsub(" #%x+$", ""), now[name])
    end
  end
  for _, name in ipairs(check.keys(was)) do
    if not now[name] then others[#others + 1] = name .. " is gone" end
  end
  table.move(others, 1, #others, #changed + 1, changed)
  if #changed == 0 then return nil end
  return table.concat(changed, "; ", 1, math.min(#changed, 6))
    .. (#changed > 6 and ("; and %d more"):format(#changed - 6) or "")
end

return problem
