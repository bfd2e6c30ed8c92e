-- Panels of a run over time: a kymograph of one field, and what an edge measures.
local check = require "viscopat.check"
local lines = require "viscopat.plot.lines"
local map = require "viscopat.plot.map"
local rules = require "viscopat.plot.rules"
local view = require "viscopat.plot.view"

local history = {}

local optional = check.optional
local MOST_ROWS = 1000 -- of a kymograph
local run_rule = check.is("simulation", "saved run")

---At most `most` of the numbers from 1 to `count`, evenly spread, with the first and the last.
---@param count integer
---@param most integer
---@return integer[]
function history.thin(count, most)
  local chosen = {}
  for i = 1, math.min(count, most) do
    chosen[i] = count <= most and i or 1 + ((i - 1) * (count - 1) + (most - 1) // 2) // (most - 1)
  end
  return chosen
end

history.kymograph = { read = run_rule, options = rules.join(rules.axes, map.color_options,
  view.words, { name = optional(check.is("string")), y = optional(check.number{ min = 0 }) }) }

---The row of cells that a kymograph follows, and its height in 2D.
---@param info table
---@param y? number
---@param name string
---@return integer row from 0
---@return number? centre
local function slice(info, y, name)
  if info.dim == 1 then
    if y then check.fail("%s: y picks a row of a 2D run, and this run is 1D", name) end
    return 0, nil
  end
  local length, cells = info.length[2], info.cells[2]
  y = check.number{ max = length }(y or length / 2, name .. ": y")
  local row = math.min(cells - 1, math.floor(y / length * cells))
  return row, (row + 0.5) * length / cells
end

---@param run table
---@param options table
---@param name string
---@return Panel
function history.kymograph.panel(run, options, name)
  local saved <close> = view.saved{ run }
  local last, times = view.new(saved[1]), saved[1]:times()
  local field = last:find(options.name, name .. ": name")
  last:check_words(options, name)
  local row, height = slice(last.info, options.y, name)
  local grid = { x = saved[1]:coordinates():totable(), y = {}, z = {} }
  local nx = #grid.x
  for _, frame in ipairs(history.thin(#times, MOST_ROWS)) do
    if times[frame] > 0 or not options.ylog then
      grid.y[#grid.y + 1] = times[frame]
      table.move(saved[1]:field(field, frame):totable(), row * nx + 1, (row + 1) * nx, #grid.z + 1,
        grid.z)
    end
  end
  if #grid.y < 2 then
    check.fail("%s needs two frames or more; give the simulation's output `every` or `times`", name)
  end
  return map.panel(grid, rules.join({ ylabel = last:caption("t", options),
    xlabel = last:caption("x", options) .. (height and (", at y = %.4g"):format(height) or ""),
    zlabel = last:caption(field, options), xrange = { 0, last.info.length[1] },
    yrange = { grid.y[1], grid.y[#grid.y] },
    colors = not options.zlog and last:scale(field) or nil }, options), name)
end

history.edge = { read = rules.one_or_list(run_rule, "a run or a list of runs") }
history.edges = rules.join(view.words, { labels = rules.labels,
  side = optional(rules.one_or_list(check.one_of("left", "right", "bottom", "top"), "a side")) })
history.edge.options = rules.join(rules.axes, history.edges,
  { name = optional(check.one_of("displacement", "force"), "displacement") })

---The force that a run's stress would make on an edge, if that edge is free and has no load. Its
---force is then the solver's residue, which on a scale of its own would look like a signal.
---@param last View
---@param side string
---@return number
local function force_scale(last, side)
  local info, largest = last.info, 0
  if info["edge_" .. side] ~= "free" or (info["edge_" .. side .. "_load"] or 0) ~= 0
    or not last:has("stress") then
    return 0
  end
  for _, frame in ipairs(history.thin(info.frames, 20)) do
    largest = math.max(largest, last.run:field("stress", frame):map(math.abs):max())
  end
  local radius, along = info.length[1], info.length[(side == "left" or side == "right") and 2 or 1]
  return largest * (({ disc = 2 * math.pi * radius, sphere = 4 * math.pi * radius ^ 2 })
    [info.geometry] or along or 1)
end

---The force or the displacement of edges in time, with a curve for each side of each run.
---@param list table[]
---@param options table
---@param name string
---@return Panel
function history.edge.panel(list, options, name)
  local saved <close> = view.saved(list)
  local series, labels = {}, rules.one_each(options.labels, #list, name) or {}
  local least = options.name == "force" and not options.ylog and math.huge or 0
  for i, run in ipairs(saved) do
    local edges = run:info().edges
    local sides = options.side or edges
    if #edges == 0 then check.fail("%s: the run has no edges; its grid is periodic", name) end
    for _, side in ipairs(sides) do
      check.one_of(table.unpack(edges))(side, name .. ": the side")
      least = least > 0 and math.min(least, force_scale(view.new(run), side)) or 0
      local words = { labels[i] or #list > 1 and "run " .. i or nil }
      if #sides > 1 then words[#words + 1] = side end
      series[#series + 1] = { x = run:times():totable(), y = run:edge(side)[options.name]:totable(),
        label = words[1] and table.concat(words, ", "),
        style = #series % 2 == 1 and "dashed" or nil }
    end
  end
  local last, key = view.new(saved[1]), options.name == "force" and "force" or "u"
  last:check_words(options, name)
  local axes = rules.join({ xlabel = last:caption("t", options), ylabel = view.with_unit(
    options.captions[key] or "outward " .. options.name, view.unit(options.units, key)) }, options)
  axes.labels, axes.yspan = nil, least > 0 and { -least, least } or nil
  return lines.panel(series, axes, name)
end

return history
