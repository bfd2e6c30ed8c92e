-- A panel of curves.
local axis = require "viscopat.plot.axis"
local check = require "viscopat.check"
local colors = require "viscopat.plot.colors"
local rules = require "viscopat.plot.rules"

local lines = { options = rules.join(rules.axes, { labels = rules.labels }) }

local STYLES = { "line", "dashed", "dotted" } -- in turn, as the colours run out
local CAP = 0.012 -- half the width of an error bar's ends, as a share of the panel's

---@param value any
---@param name string
---@return string
local function color_rule(value, name)
  local color = colors.series[value] or type(value) == "string" and value:match("^#%x%x%x%x%x%x$")
  if not color then
    check.reject(value, name, ('a number from 1 to %d, or "#rrggbb"'):format(#colors.series))
  end
  return color
end

local series_rule = check.fields{
  x = check.optional(rules.numbers), y = check.is("array", "table", "function"),
  error = check.optional(rules.numbers), label = rules.label,
  color = check.optional(color_rule),
  style = check.optional(check.one_of("line", "dashed", "dotted", "points", "linespoints")),
  width = check.optional(check.number{ above = 0, max = 20 }),
}

---A series' curves: one, or one for each item of a y that is a list of arrays.
---@param value any
---@param name string
---@param list table[] is added to
local function read_series(value, name, list)
  local series = series_rule(value, name)
  if type(series.y) == "function" then
    local y = {}
    for i, x in ipairs(rules.numbers(series.x, name .. ".x")) do
      y[i] = check.is("number")(series.y(x), ("%s.y(%g)"):format(name, x))
    end
    series.y = y
  end
  for _, y in ipairs(rules.is_nested(series.y) and check.list(rules.numbers)(series.y, name .. ".y")
    or { rules.numbers(series.y, name .. ".y") }) do
    local x = series.x or rules.counting(#y)
    if #x ~= #y then check.fail("%s: x has %d values and y has %d", name, #x, #y) end
    if series.error and #series.error ~= #y then
      check.fail("%s: y has %d values and error has %d", name, #y, #series.error)
    end
    for i, size in ipairs(series.error or {}) do
      if size < 0 then check.reject(size, ("%s.error[%d]"):format(name, i), "0 or more") end
    end
    list[#list + 1] = rules.join(series, { x = x, y = y })
  end
end

---Reads one series or a list of them.
---@param value any
---@param name string
---@return table[]
function lines.read(value, name)
  local first = check.kind(value) == "table" and check.kind(value[1])
  if first ~= "table" and (first ~= "nil" or next(value) == nil) then
    check.reject(value, name, "{ x = ..., y = ... } or a list of such series")
  end
  local list = {}
  local read = function(series, place) read_series(series, place, list) end
  if first == "nil" then read(value, name) else check.list(read)(value, name) end
  return list
end

---@param series table
---@param index integer
---@return Pen
local function pen(series, index)
  local count = #colors.series
  return {
    arrow = series.arrow,
    color = series.color or colors.series[(index - 1) % count + 1], width = series.width,
    style = series.style or #series.x == 1 and "points"
      or series.color and "line" or STYLES[(index - 1) // count % #STYLES + 1],
    marker = series.marker or index,
  }
end

---@param list table[] series
---@return Entry[]
function lines.entries(list)
  local entries = {}
  for i, series in ipairs(list) do
    if series.label then entries[#entries + 1] = { label = series.label, pen = pen(series, i) } end
  end
  return entries
end

---Draws a series' error bars. One that reaches 0 on a logarithmic axis runs off the bottom.
---@param page table a canvas
---@param series table
---@param x Axis
---@param y Axis
---@param color string
local function draw_bars(page, series, x, y, color)
  local across, up, gap = {}, {}, 0 / 0
  for i, size in ipairs(series.error) do
    local at, value = x.position(series.x[i]), series.y[i]
    local low, high = y.position(value - size), y.position(value + size)
    if size > 0 and (at + high + y.position(value)) * 0 == 0 then
      low = low * 0 == 0 and low or -1
      table.move({ at - CAP, at + CAP, at, at, at - CAP, at + CAP, gap }, 1, 7, #across + 1, across)
      table.move({ low, low, low, high, high, high, gap }, 1, 7, #up + 1, up)
    end
  end
  page:curve(across, up, { color = color, width = 1.2 })
end

---Leaves only the whole numbers among the ticks of an axis that counts, such as one of seeds.
---@param x Axis
local function count_along(x)
  local ticks = x.ticks
  x.ticks = function(room)
    local whole = {}
    for _, tick in ipairs(ticks(room)) do
      local nearest = math.floor(tick.value + 0.5)
      if math.abs(tick.value - nearest) < 1e-9 then
        whole[#whole + 1] = { value = nearest, label = tostring(nearest) }
      end
    end
    return #whole > 0 and whole or ticks(room)
  end
end

---@param page table a canvas
---@param list table[] series
---@param x Axis
---@param y Axis
function lines.draw(page, list, x, y)
  for index, series in ipairs(list) do
    local across, up = {}, {}
    for i = 1, #series.x do across[i], up[i] = x.position(series.x[i]), y.position(series.y[i]) end
    if series.error then draw_bars(page, series, x, y, pen(series, index).color) end
    page:curve(across, up, pen(series, index))
  end
end

---@param list table[] series
---@param options table
---@param name string
---@return Panel
function lines.panel(list, options, name)
  local span, range, margin = {}, options.xrange or { -math.huge, math.huge }, 0
  local heights, labels = {}, rules.one_each(options.labels, #list, name) or {}
  local barred, counted, unlabelled = false, not options.xlog, {}
  for i, series in ipairs(list) do
    barred = barred or series.error ~= nil
    series.label = labels[i] or series.label
    if not series.label then unlabelled[#unlabelled + 1] = pen(series, i) end
    axis.widen(span, series.x, options.xlog)
    if series.error or pen(series, i).style:find("points") then margin = 0.04 end
    for j, x in ipairs(series.x) do
      counted = counted and series.style == "points" and math.type(x) == "integer"
        and x > 0 and x < 1000
      if x >= range[1] and x <= range[2] and (x > 0 or not options.xlog) then
        heights[#heights + 1] = series.y[j]
        if series.error then
          heights[#heights + 1] = series.y[j] - series.error[j]
          heights[#heights + 1] = series.y[j] + series.error[j]
        end
      end
    end
  end
  local x = axis.new{ span = span, range = options.xrange, log = options.xlog, margin = margin,
    label = options.xlabel or "x", name = name .. ": x" }
  if counted then count_along(x) end
  local y = axis.new{ span = axis.widen(options.yspan or {}, heights, options.ylog), margin = 0.05,
    range = options.yrange, log = options.ylog, label = options.ylabel or "y",
    name = name .. ": y" }
  return {
    title = options.title, x = x, y = y, entries = lines.entries(list), width = 270, height = 180,
    unlabelled = unlabelled,
    draw = function(page)
      if y.lo < 0 and y.hi > 0 and options.zero_line then
        page:curve({ 0, 1 }, { y.position(0), y.position(0) },
          { color = colors.missing, width = 1 })
      end
      lines.draw(page, list, x, y)
    end,
    numbers = function()
      local rows = {}
      for index, series in ipairs(list) do
        for i = 1, #series.x do
          rows[#rows + 1] = { series.label or index, series.x[i], series.y[i],
            series.error and series.error[i] }
        end
      end
      return { "series", x.label, y.label, barred and "error" or nil }, rows
    end,
  }
end

return lines
