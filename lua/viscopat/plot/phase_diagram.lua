-- A panel of a phase diagram: dots where the uniform state is not stable, and the boundary. That
-- has a colour for each pattern, and is dashed where the onset is subcritical.
local check = require "viscopat.check"
local colors = require "viscopat.plot.colors"
local lines = require "viscopat.plot.lines"
local rules = require "viscopat.plot.rules"
local text = require "viscopat.plot.text"

local phase_diagram = { options = rules.axes, read = check.is("phase diagram") }

local DOTS = { { "unstable", "#dcdcdc" }, { "singular", "#909090" }, { "unknown", "#f0c8c8" } }
local COLORS = { steady = 1, oscillatory = 2, spots = 3, holes = 4, travelling = 2, standing = 5,
  stripes = 1 }
local MARGIN = 0.02
local STYLES = { supercritical = "line", subcritical = "dashed" }

---@param diagram viscopat.PhaseDiagram
---@param verdict string
---@return table series
local function dots(diagram, verdict)
  local series = { x = {}, y = {}, label = verdict, style = "points", marker = 1 }
  for j, row in ipairs(diagram.verdicts) do
    for i, own in ipairs(row) do
      if own == verdict then
        table.insert(series.x, diagram.x.values[i])
        table.insert(series.y, diagram.y.values[j])
      end
    end
  end
  return series
end

---One series for each kind of onset, with gaps between its curves.
---@param diagram viscopat.PhaseDiagram
---@param list table[] is added to
local function add_curves(diagram, list)
  local by_label = {}
  for _, curve in ipairs(diagram.curves) do
    local series, onset = by_label[curve.label], curve.onsets[1]
    if series then
      table.insert(series.x, 0 / 0)
      table.insert(series.y, 0 / 0)
    else
      local pattern = onset.planform or onset.waves or curve.label:match("%a+")
      series = { x = {}, y = {}, label = curve.label, width = 2.4,
        color = colors.series[COLORS[pattern]], style = STYLES[onset.kind] or "dotted" }
      by_label[curve.label], list[#list + 1] = series, series
    end
    table.move(curve.x, 1, #curve.x, #series.x + 1, series.x)
    table.move(curve.y, 1, #curve.y, #series.y + 1, series.y)
  end
end

---An axis's range, with room for the outermost dots.
---@param axis { values: number[], log: boolean? }
---@return number[]
local function range_of(axis)
  local lo, hi = axis.values[1], axis.values[#axis.values]
  if axis.log then return { lo * (lo / hi) ^ MARGIN, hi * (hi / lo) ^ MARGIN } end
  return { lo - MARGIN * (hi - lo), hi + MARGIN * (hi - lo) }
end

---@param diagram viscopat.PhaseDiagram
---@param options table
---@param name string
---@return Panel
function phase_diagram.panel(diagram, options, name)
  local list, defaults = {}, {}
  for _, each in ipairs(DOTS) do
    local series = rules.join(dots(diagram, each[1]), { color = each[2] })
    if series.x[1] then list[#list + 1] = series end
  end
  add_curves(diagram, list)
  for _, side in ipairs{ "x", "y" } do
    local axis = diagram[side]
    defaults[side .. "label"], defaults[side .. "log"] = text.symbol(axis.name), axis.log
    defaults[side .. "range"] = range_of(axis)
  end
  local panel = lines.panel(list, rules.join(defaults, options), name)
  panel.width, panel.height = 300, 240
  return panel
end

return phase_diagram
