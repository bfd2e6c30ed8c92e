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
    colors = not options.zlog and last:scale(field) or nil }, options), name)
end

history.edge = { read = rules.one_or_list(run_rule, "a run or a list of runs") }
history.edges = rules.join(view.words, { labels = rules.labels,
  side = optional(rules.one_or_list(check.one_of("left", "right", "bottom", "top"), "a side")) })
history.edge.options = rules.join(rules.axes, history.edges,
  { name = optional(check.one_of("displacement", "force"), "displacement") })

---The force or the displacement of edges in time, with a curve for each side of each run.
---@param list table[]
---@param options table
---@param name string
---@return Panel
function history.edge.panel(list, options, name)
  local saved <close> = view.saved(list)
  local series, labels = {}, rules.one_each(options.labels, #list, name) or {}
  for i, run in ipairs(saved) do
    local sides = options.side or run:info().edges
    if #sides == 0 then check.fail("%s: the run has no edges; its grid is periodic", name) end
    for _, side in ipairs(sides) do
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
  axes.labels = nil
  return lines.panel(series, axes, name)
end

return history
