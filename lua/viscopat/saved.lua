-- vp.open: a run's output file, as it was when opened.
local check = require "viscopat.check"
local edges = require "viscopat.simulation.edges"
local frame_sources = require("viscopat.saved.frame").sources
local grid = require "viscopat.simulation.grid"
local info_of = require("viscopat.simulation.info").of
local magnitude = require "viscopat.magnitude"
local names = require "viscopat.simulation.names"
local readers = require "viscopat.saved.readers"
local record = require "viscopat.simulation.record"
local simulation_core = require "viscopat.core.simulation"
local store = require "viscopat.core.store"
local summary = require "viscopat.simulation.summary"

---@class viscopat.Run
local Run = {}

local states = setmetatable({}, { __mode = "k" })

---@param saved any
---@param method string
---@return table
local function state_of(saved, method)
  local state = states[saved]
  if not state then check.fail("%s is a method: write saved:%s(...)", method, method) end
  if not state.reader then check.fail("saved:%s: %s is closed", method, state.path) end
  return state
end

local whole = check.optional(check.integer(), -1)

---@param state table
---@param frame any
---@param method string
---@return integer index from 1
local function frame_index(state, frame, method)
  local count, name = #state.times, ("saved:%s: the frame"):format(method)
  if count == 0 then check.fail("saved:%s: %s has no frames", method, state.path) end
  frame = whole(frame, name)
  if frame == 0 or frame > count or frame < -count then
    check.reject(frame, name, ("from 1 to %d, or back from -1 to -%d"):format(count, count))
  end
  return frame > 0 and frame or count + 1 + frame
end

---The time of each frame.
---@return viscopat.Array
function Run:times()
  return state_of(self, "times").times * 1
end

---The time of one frame.
---@param frame? integer from 1, or from -1 backwards; the last by default
---@return number
function Run:time(frame)
  local state = state_of(self, "time")
  return state.times[frame_index(state, frame, "time")]
end

---A field on the cell centres.
---@param name string one of saved:names()
---@param frame? integer from 1, or from -1 backwards; the last by default
---@return viscopat.Array
function Run:field(name, frame)
  local state = state_of(self, "field")
  local g = state.grid
  name = names.find(state.names, name, "saved:field: the name")
  return state.reader:read(name, frame_index(state, frame, "field") - 1, 1, g.cells[1],
    g.cells[2] or 0)
end

---The names that saved:field takes.
---@return string[]
function Run:names()
  return { table.unpack(state_of(self, "names").names) }
end

---The outward normal force on an edge and its mean outward displacement: as arrays with a value for
---each frame, or as numbers at one frame.
---@param side "left"|"right"|"bottom"|"top"
---@param frame? integer from 1, or from -1 backwards
---@return { force: viscopat.Array|number, displacement: viscopat.Array|number }
function Run:edge(side, frame)
  local state, result = state_of(self, "edge"), {}
  edges.find(state.grid, side, "saved:edge")
  for _, key in ipairs{ "force", "displacement" } do
    local name = key .. "_" .. side
    if not state.reader:shape(name) then
      check.fail("saved:edge: %s has no forces on its edges, as %s", state.path,
        state.names.mechanics and "its run kept no stresses" or "its tissue has no law")
    end
    local values = state.reader:read(name, 0, #state.times, #state.times, 0)
    result[key] = frame == nil and values or values[frame_index(state, frame, "edge")]
  end
  return summary.new(result)
end

---The model or tissue that was run.
---@return viscopat.Model|viscopat.Tissue
function Run:model()
  local state = state_of(self, "model")
  state.model = state.model or require("viscopat.saved.model")(state.attributes, state.path)
  return state.model
end

---The grid with its edges, as the `grid` of a new simulation.
---@return table
function Run:grid()
  return grid.option(state_of(self, "grid").grid)
end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function Run:coordinates()
  return grid.coordinates(state_of(self, "coordinates").grid)
end

---A field's size at the start, or if it was zero then, the most in a few of the later frames.
---@param run table
---@param name string
---@param frames integer
---@return number
local function typical_size(run, name, frames)
  local size = 0
  for k = 0, 8 do
    local values = run:field(name, 1 + (frames - 1) * k // 8)
    size = math.max(size, magnitude(values))
    if k == 0 and size > 0 then break end
  end
  return size
end

---The peaks, amplitude and wavenumber of a field: by default n, or else the first.
---@param frame? integer from 1, or from -1 backwards; the last by default
---@param options? { field: string? } which may also come first
---@return { peaks: integer, amplitude: number, wavenumber: number }
function Run:pattern(frame, options)
  if check.kind(frame) == "table" and options == nil then frame, options = nil, frame end
  local state = state_of(self, "pattern")
  local name = names.chosen(state.names, options, "saved:pattern")
  local values = self:field(name, frame_index(state, frame, "pattern"))
  local attributes = state.attributes
  local settings = { rtol = attributes.rtol, atol = attributes.atol, order = attributes.order }
  -- atol shrinks with a small field, as it did in the run.
  if values:max() - values:min() < 4 * settings.atol and names.is_field(state.names, name) then
    local size = typical_size(self, name, #state.times)
    settings.atol = settings.atol * (size > 1e-200 and math.min(size, 1) or 1)
  end
  return summary.new(simulation_core.pattern(grid.flatten(state.grid, settings), values))
end

---A frame's fields, as the `initial` of a new simulation on any grid.
---@param frame? integer from 1, or from -1 backwards; the last by default
---@return table
function Run:frame(frame)
  local state = state_of(self, "frame")
  return frame_sources(self, frame_index(state, frame, "frame"), state.grid, state.attributes)
end

---What was run: the file's attributes, with its grid, its fields and the number of its frames.
---@return table
function Run:info()
  local state = state_of(self, "info")
  local info = info_of(state.attributes)
  info.file, info.frames = state.path, #state.times
  return info
end

---Closes the file. Closing twice is harmless.
function Run:close()
  local state = states[self] or state_of(self, "close")
  if state.reader then state.reader:close() end
  state.reader = nil
end

local metatable = {
  __metatable = "viscopat.saved run",
  __index = check.methods("saved run", Run),
  __close = Run.close,
  __tostring = function(saved)
    local state = states[saved]
    local count = #state.times
    return ("saved run %s: %s, %d frame%s%s, %s"):format(state.path, grid.describe(state.grid),
      count, count == 1 and "" or "s", count > 0 and (" to t = %.6g"):format(state.times[count])
      or "", state.reader and state.attributes.status or "closed")
  end,
}

---The grid that the attributes describe, if the fields agree with them.
---@param reader userdata
---@param info table
---@param fields string[]
---@param frames integer
---@return Grid?
local function grid_of(reader, info, fields, frames)
  local valid, g = pcall(grid.from_info, info)
  if not valid or g.dim ~= info.dim or #info.fields == 0 then return nil end
  for _, field in ipairs(fields) do
    local shape = { reader:shape(field) }
    if #shape ~= g.dim + 1 or shape[1] < frames then return nil end
    for axis, cells in ipairs(g.cells) do
      if shape[#shape + 1 - axis] ~= cells then return nil end
    end
  end
  return g
end

---@param reader userdata
---@param path string
---@return table state
local function load(reader, path)
  local attributes = reader:attributes()
  if attributes.viscopat_kind ~= "run" then
    check.fail("%s holds a %s, not a run; `viscopat info` describes it", path,
      attributes.viscopat_kind)
  end
  local frames, info = reader:shape("t"), info_of(attributes)
  local fields = { table.unpack(info.fields) }
  for _, name in ipairs(info.derived or {}) do
    -- A user may have deleted it, to save space.
    if reader:shape(name) then fields[#fields + 1] = name end
  end
  local g = frames and grid_of(reader, info, fields, frames)
  if not g or type(attributes.rtol) ~= "number" or type(attributes.atol) ~= "number" then
    check.fail("cannot read %s: its fields or attributes have been damaged", path)
  end
  if attributes.status == "running" and not reader:is_live() then
    -- It may have ended since the first look.
    attributes = reader:attributes()
    if attributes.status == "running" then attributes.status = "killed" end
    frames = reader:shape("t")
  end
  return {
    reader = reader, path = path, attributes = attributes, grid = g,
    names = names.new(fields, g.dim, (attributes.law_a or attributes["model/law"]) ~= nil),
    times = reader:read("t", 0, frames, frames, 0),
  }
end

---Opens the output file of a run or of a branch, even one that is still being written.
---@param file string
---@return viscopat.Run|viscopat.Branch
local function open(file)
  check.path(file, "vp.open: the file")
  record.flush(file)
  local reader = store.open(file)
  if reader:attributes().viscopat_kind == "branch" then
    return require("viscopat.branch.object").open(reader, file)
  end
  local saved = setmetatable({}, metatable)
  states[saved] = load(reader, file)
  readers[saved] = states[saved].reader
  return saved
end

return { open = open }
