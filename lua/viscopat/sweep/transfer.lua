-- Sends a function to another rank, with all that it can reach: upvalues, globals, tables, arrays,
-- laws, models.
--
-- The values become a list of nodes, in which { id } refers to another node. What cannot be sent,
-- such as a live simulation or an open file, arrives as a stand-in that fails when used.
local check = require "viscopat.check"
local codec = require "viscopat.sweep.codec"
local mpi = require "viscopat.core.mpi"
local shared = require "viscopat.sweep.shared"

local transfer = { prepare = shared.prepare }

-- Objects that are tables, but stand for something in this process.
local LIVE = { simulation = true, ["saved run"] = true, branch = true, ["steady state"] = true }

---@alias Packing { values: any[], ids: table<any, integer>, cells: table }

---@param packing Packing
---@param value any
---@return any
local function refer(packing, value)
  local form = type(value)
  if form == "nil" then return {} end
  if form == "boolean" or form == "number" or form == "string" then return value end
  if not packing.ids[value] then
    packing.values[#packing.values + 1] = value
    packing.ids[value] = #packing.values
  end
  return { packing.ids[value] }
end

---A table's entries as a list of keys and values: those that differ from `original`, if given.
---@param packing Packing
---@param t table
---@param original? table
---@return any[]
local function pack_entries(packing, t, original)
  local entries = {}
  ---@param key any
  local function add(key)
    local at = #entries
    entries[at + 1], entries[at + 2] = refer(packing, key), refer(packing, rawget(t, key))
  end
  for key, value in next, t do
    if not original or not rawequal(original[key], value) then add(key) end
  end
  for key in next, original or {} do
    if rawget(t, key) == nil then add(key) end
  end
  return entries
end

---@param packing Packing
---@param f function
---@return table node
local function pack_function(packing, f)
  local node = { code = string.dump(f), upvalues = {} }
  for i = 1, debug.getinfo(f, "u").nups do
    -- Functions that share a variable must go on sharing it.
    local cell = debug.upvalueid(f, i)
    packing.cells[cell] = packing.cells[cell] or { owner = packing.ids[f], position = i,
      value = refer(packing, (select(2, debug.getupvalue(f, i)))) }
    node.upvalues[i] = packing.cells[cell].owner == packing.ids[f] and packing.cells[cell]
      or { owner = packing.cells[cell].owner, position = packing.cells[cell].position }
  end
  return node
end

---@param packing Packing
---@param value any
---@return table node
local function pack_node(packing, value)
  local form, original, recipe = type(value), shared.originals[value], shared.recipes[value]
  local node, kind = { shared = shared.numbers[value] }, check.kind(value)
  if LIVE[kind] then return { missing = kind } end
  if original or form == "table" and not node.shared then
    node.entries = pack_entries(packing, value, original)
    node.metatable = refer(packing, debug.getmetatable(value))
  end
  if node.shared then return node end
  if form == "function" and debug.getinfo(value, "S").what ~= "C" then
    node = pack_function(packing, value)
  elseif kind == "array" then
    node.array = value
  elseif recipe then
    node.recipe = refer(packing, recipe)
    node.uservalue = refer(packing, (debug.getuservalue(value)))
  elseif form ~= "table" then
    node.missing = form == "function" and "function of a C module" or io.type(value) and "file"
      or form == "thread" and "coroutine" or kind
    return node
  end
  for position, side_table in ipairs(shared.side_tables) do
    if rawget(side_table, value) ~= nil then
      node.sides = node.sides or {}
      node.sides[position] = refer(packing, side_table[value])
    end
  end
  return node
end

---@param root table
---@return string packed
function transfer.pack(root)
  local packing, nodes = { values = {}, ids = {}, cells = {} }, {}
  refer(packing, root)
  for altered in pairs(shared.originals) do refer(packing, altered) end
  for id, value in ipairs(packing.values) do nodes[id] = pack_node(packing, value) end
  return codec.encode{ nodes = nodes, shared = #shared.values }
end

---@class Unpacking
---@field nodes table[]
---@field values any[]
---@field filled table<integer, true>
---@field lacking? true there are stand-ins
---@field used? string the kind of one that has been used

---@param unpacking Unpacking
---@param kind string
---@return table|function
local function stand_in(unpacking, kind)
  local function use()
    unpacking.used = kind
    error("this rank has no " .. kind)
  end
  unpacking.lacking = true
  if kind:find("^function") then return use end
  return setmetatable({}, { __index = use, __newindex = use, __len = use, __pairs = use,
    __tostring = use, __call = use, __metatable = "viscopat." .. kind })
end

local fill

---The value of a reference. A table or function is still empty unless `whole` is set.
---@param unpacking Unpacking
---@param reference any
---@param whole? boolean
---@return any
local function resolve(unpacking, reference, whole)
  if type(reference) ~= "table" then return reference end
  local id = reference[1]
  local node, values = unpacking.nodes[id], unpacking.values
  if not node then return nil end
  if values[id] == nil and node.recipe then
    local recipe = resolve(unpacking, node.recipe, true)
    values[id] = recipe.make(table.unpack(recipe.arguments, 1, recipe.arguments.n))
  elseif values[id] == nil then
    values[id] = node.shared and shared.values[node.shared] or node.array
      or node.code and mpi.load(node.code)
      or node.missing and stand_in(unpacking, node.missing) or {}
  end
  if whole and node.entries then fill(unpacking, id, true) end
  return values[id]
end

---@param unpacking Unpacking
---@param id integer
---@param whole? boolean
function fill(unpacking, id, whole)
  if unpacking.filled[id] then return end
  unpacking.filled[id] = true
  local node, value = unpacking.nodes[id], resolve(unpacking, { id })
  for i = 1, node.entries and #node.entries or 0, 2 do
    rawset(value, resolve(unpacking, node.entries[i], whole),
      resolve(unpacking, node.entries[i + 1], whole))
  end
  for i, cell in ipairs(node.upvalues or {}) do
    if cell.owner == id then
      debug.setupvalue(value, i, resolve(unpacking, cell.value))
    else
      debug.upvaluejoin(value, i, resolve(unpacking, { cell.owner }), cell.position)
    end
  end
  if node.uservalue then debug.setuservalue(value, resolve(unpacking, node.uservalue)) end
  for position, private in pairs(node.sides or {}) do
    shared.side_tables[position][value] = resolve(unpacking, private)
  end
end

---Rebuilds what transfer.pack was given, and alters this process's globals to match.
---@param packed string
---@return table root
---@return fun(failed: boolean): string|boolean|nil incomplete see Outcome.returned; a stand-in
---that is passed to C makes the point fail without being noticed
function transfer.unpack(packed)
  local sent = codec.decode(packed)
  if sent.shared ~= #shared.values then error("the ranks run different builds of viscopat", 0) end
  local unpacking = { nodes = sent.nodes, values = {}, filled = {} }
  for id in ipairs(sent.nodes) do fill(unpacking, id) end
  for id, node in ipairs(sent.nodes) do
    if node.metatable then
      debug.setmetatable(unpacking.values[id], resolve(unpacking, node.metatable))
    end
  end
  return unpacking.values[1], function(failed)
    if not unpacking.used then return failed and unpacking.lacking end
    return ("the function uses a %s, which cannot be sent to other ranks"):format(unpacking.used)
  end
end

return transfer
