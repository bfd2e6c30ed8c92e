-- vp.open: a run's output file, as it was when opened.
local check = require "viscopat.check"
local frame_sources = require "viscopat.saved.frame"
local grid = require "viscopat.simulation.grid"
local names = require "viscopat.simulation.names"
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
---@param name "n"|"rho"|"u"|"ux"|"uy"
---@param frame? integer from 1, or from -1 backwards; the last by default
---@return viscopat.Array
function Run:field(name, frame)
  local state = state_of(self, "field")
  local g = state.grid
  name = names.find(names.new({ "n", "rho", "ux", g.dim == 2 and "uy" or nil }, g.dim), name,
    "saved:field: the name")
  return state.reader:read(name, frame_index(state, frame, "field") - 1, 1, g.cells[1],
    g.cells[2] or 0)
end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function Run:coordinates()
  return grid.coordinates(state_of(self, "coordinates").grid)
end

---The peaks, amplitude and wavenumber of n.
---@param frame? integer from 1, or from -1 backwards; the last by default
---@return { peaks: integer, amplitude: number, wavenumber: number }
function Run:pattern(frame)
  local state = state_of(self, "pattern")
  local options = { rtol = state.attributes.rtol, atol = state.attributes.atol }
  return summary.new(simulation_core.pattern(grid.flatten(state.grid, options),
    self:field("n", frame_index(state, frame, "pattern"))))
end

---A frame's fields, as the `initial` of a new simulation on any grid.
---@param frame? integer from 1, or from -1 backwards; the last by default
---@return table
function Run:frame(frame)
  return frame_sources(self, frame_index(state_of(self, "frame"), frame, "frame"))
end

---What was run: the file's attributes, with its grid, its fields and the number of its frames.
---@return table
function Run:info()
  local state, info = state_of(self, "info"), {}
  for key, value in pairs(state.attributes) do
    info[key] = type(value) == "table" and table.move(value, 1, #value, 1, {}) or value
  end
  info.file, info.frames = state.path, #state.times
  return summary.new(grid.gather(info))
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
---@param attributes table
---@param frames integer
---@return Grid?
local function grid_of(reader, attributes, frames)
  local given = {}
  for _, key in ipairs{ "cells", "length", "boundary" } do
    given[key] = { attributes[key .. "_x"], attributes[key .. "_y"] }
  end
  local valid, g = pcall(grid.rule, given, "grid")
  if not valid or g.dim ~= attributes.dim then return nil end
  for _, field in ipairs(grid.fields(g.dim)) do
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
  local frames = reader:shape("t")
  local g = frames and grid_of(reader, attributes, frames)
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
    times = reader:read("t", 0, frames, frames, 0),
  }
end

---Opens a run's output file, even one that is still being written.
---@param file string
---@return viscopat.Run
local function open(file)
  check.path(file, "vp.open: the file")
  record.flush(file)
  local saved = setmetatable({}, metatable)
  states[saved] = load(store.open(file), file)
  return saved
end

return { open = open }
