-- A panel of colours over a plane: x across and y up.
local axis = require "viscopat.plot.axis"
local check = require "viscopat.check"
local colors = require "viscopat.plot.colors"
local contour = require "viscopat.plot.contour"
local lines = require "viscopat.plot.lines"
local rules = require "viscopat.plot.rules"

local map = {}

local optional = check.optional
local CONTOUR = { color = colors.contour, style = "dashed", width = 1.6 }
local HATCH = { color = "#000000", width = 0.8 }
local UNDERSHOOT = 1e-6 -- values this little below 0, against the largest, are rounding, not a sign

map.color_options = {
  zlabel = rules.label, zrange = rules.range, zlog = rules.flag,
  symlog = optional(check.number{ min = 1e-100 }),
  colors = optional(check.one_of("sequential", "diverging")),
}
map.options = rules.join(rules.axes, map.color_options, {
  contour = optional(check.number()), contour_label = rules.label, missing = rules.label,
  hatch_label = rules.label, curves = optional(lines.read), equal = rules.flag,
})

---@param value any
---@param name string
---@return number[]
local function coordinates(value, name)
  local list = check.list(check.number())(value, name)
  if #list == 0 then check.fail("%s is empty", name) end
  for i = 2, #list do
    if list[i] == list[i - 1] or (list[i] > list[i - 1]) ~= (list[2] > list[1]) then
      check.fail("%s must only rise or only fall, but %s follows %s", name, check.show(list[i]),
        check.show(list[i - 1]))
    end
  end
  return list
end

---@param value any
---@return integer? across
---@return integer? up nil unless the value is a 2D array or a list of rows
local function shape_of(value)
  if check.kind(value) == "array" then return value:shape() end
  if rules.is_nested(value) then return #value[1], #value end
  return nil, nil
end

---Values on the grid as one list, from an array, a list of rows or a function.
---@param value any
---@param x number[]
---@param y number[]
---@param name string
---@return number[]
local function on_grid(value, x, y, name)
  local list = {}
  if type(value) == "function" then
    for k = 0, #x * #y - 1 do
      local across, up = x[k % #x + 1], y[k // #x + 1]
      list[k + 1] = value(across, up)
      if type(list[k + 1]) ~= "number" then
        check.reject(list[k + 1], ("%s(%g, %g)"):format(name, across, up), "a number")
      end
    end
  elseif rules.is_nested(value) then
    for j, row in ipairs(check.list(rules.numbers)(value, name)) do
      if #row ~= #x then check.fail("%s[%d] has %d values, but x has %d", name, j, #row, #x) end
      table.move(row, 1, #row, #list + 1, list)
    end
  else
    local nx, ny = shape_of(value)
    if ny and (nx ~= #x or ny ~= #y) then
      check.fail("%s is %d by %d, but x and y make %d by %d", name, nx, ny, #x, #y)
    end
    list = rules.numbers(value, name)
  end
  if #list ~= #x * #y then
    check.fail("%s has %d values, but x and y make %d by %d", name, #list, #x, #y)
  end
  return list
end

local values_rule = check.is("array", "table", "function")
local grid_rule = check.fields{
  x = optional(coordinates), y = optional(coordinates), z = values_rule,
  hatch = optional(values_rule),
}

---@param value any
---@param name string
---@return { x: number[], y: number[], z: number[], hatch: number[]? }
function map.read(value, name)
  local grid = grid_rule(value, name)
  local nx, ny = shape_of(grid.z)
  grid.x = grid.x or coordinates(ny and rules.counting(nx), name .. ".x")
  grid.y = grid.y or coordinates(ny and rules.counting(ny), name .. ".y")
  grid.z = on_grid(grid.z, grid.x, grid.y, name .. ".z")
  grid.hatch = grid.hatch and on_grid(grid.hatch, grid.x, grid.y, name .. ".hatch")
  return grid
end

---The axis along some cells, which meet half way between their centres.
---@param centres number[]
---@param side "x"|"y"
---@param options table
---@param name string
---@return Axis
---@return number[] edges as positions
---@return number[] centres as positions
local function cell_axis(centres, side, options, name)
  local log, count = options[side .. "log"], #centres
  if log and math.min(centres[1], centres[count]) <= 0 then
    check.fail("%s: with %slog, every %s must be above 0", name, side, side)
  end
  local span = axis.widen({}, centres)
  for outer, inner in pairs(count > 1 and { [1] = 2, [count] = count - 1 } or {}) do
    local last, before = centres[outer], centres[inner]
    axis.widen(span, { log and last * math.sqrt(last / before) or 1.5 * last - 0.5 * before })
  end
  local along = axis.new{ span = span, range = options[side .. "range"],
    log = log, label = options[side .. "label"] or side, name = name .. ": " .. side }
  local at, edges = {}, { 0, 1 }
  for i, centre in ipairs(centres) do at[i] = along.position(centre) end
  if count > 1 then
    for i = 2, count do edges[i] = (at[i - 1] + at[i]) / 2 end
    edges[1], edges[count + 1] = 2 * at[1] - edges[2], 2 * at[count] - edges[count]
  end
  return along, edges, at
end

---@param z number[]
---@param options table
---@param name string
---@return Axis color with its `scale`
local function color_axis(z, options, name)
  if options.zlog and (options.symlog or options.colors == "diverging") then
    check.fail("%s: zlog shows only values above 0; use symlog alone for signed ones", name)
  end
  local span = options.zrange or axis.widen(options.zspan or {}, z, options.zlog)
  local lo, hi = span[1] or 0, span[2] or 0
  local scale = options.colors or lo < -UNDERSHOOT * hi and hi > 0 and "diverging" or "sequential"
  if scale == "diverging" then span = { -math.max(-lo, hi), math.max(-lo, hi) } end
  local color = axis.new{ span = span, range = options.zrange and span, log = options.zlog,
    symlog = options.symlog, label = options.zlabel, name = name .. ": z" }
  color.scale = scale
  return color
end

---Says which squares the border of the hatching passes through.
---@param hatch? number[]
---@param nx integer
---@return (fun(k: integer): boolean)?
local function on_border(hatch, nx)
  return hatch and function(k)
    local inside = hatch[k] > 0
    return inside ~= (hatch[k + 1] > 0) or inside ~= (hatch[k + nx] > 0)
      or inside ~= (hatch[k + nx + 1] > 0)
  end
end

---@param grid table
---@param options table
---@param gaps boolean
---@return Entry[]
local function legend_entries(grid, options, gaps)
  local entries = lines.entries(options.curves or {})
  if options.contour and options.contour_label then
    table.insert(entries, { label = options.contour_label, pen = CONTOUR })
  end
  if grid.hatch and options.hatch_label and (axis.widen({}, grid.hatch)[2] or 0) > 0 then
    table.insert(entries, { label = options.hatch_label, pen = HATCH, hatched = true })
  end
  if gaps then
    table.insert(entries, { label = options.missing or "no value",
      pen = { color = colors.missing, width = 10 } })
  end
  return entries
end

---@param z number[]
---@param color Axis
---@return number[] shades from 0 to 1, or NaN
---@return boolean gaps whether any is NaN
local function shades_of(z, color)
  local shades, gaps = {}, false
  for k = 1, #z do
    local shade = z[k] - z[k] == 0 and color.position(z[k]) or 0 / 0
    shades[k], gaps = shade < 0 and 0 or shade > 1 and 1 or shade, gaps or shade ~= shade
  end
  return shades, gaps
end

---A panel's axes, and the size that suits them.
---@param x Axis
---@param y Axis
---@param color Axis
---@param options table
---@return table
local function framed(x, y, color, options)
  local aspect = options.equal and math.max(0.05, math.min(20, (y.hi - y.lo) / (x.hi - x.lo)))
    or nil
  local side = aspect and 200 * math.min(math.sqrt(math.max(aspect, 1 / aspect)), 2)
  return {
    title = options.title, x = x, y = y, color = color, aspect = aspect,
    width = aspect and math.min(side, side / aspect) or 260,
    height = aspect and math.min(side, side * aspect) or 195,
  }
end

---A panel of values whose cells are not a grid of rectangles.
---@param z number[]
---@param paint fun(shades: number[], frame: Frame): number[]
---@param pixels integer along the image, if it is square
---@param numbers fun(): Text[], number[][]
---@param options table with `xrange` and `yrange`
---@param name string
---@return Panel
function map.painted(z, paint, pixels, numbers, options, name)
  local frame, edges, color = {}, {}, color_axis(z, options, name)
  for _, side in ipairs{ "x", "y" } do
    if options[side .. "log"] then
      check.fail("%s: a round or deformed tissue has no logarithmic %s axis", name, side)
    end
    frame[side] = axis.new{ range = options[side .. "range"], label = options[side .. "label"] }
  end
  local panel = framed(frame.x, frame.y, color, options)
  frame.across = math.ceil(pixels * panel.width / 200)
  frame.up = math.ceil(pixels * panel.height / 200)
  for _, key in ipairs{ "across", "up" } do
    edges[key] = {}
    for i = 0, frame[key] do edges[key][i + 1] = i / frame[key] end
  end
  return rules.join(panel, { entries = lines.entries(options.curves), numbers = numbers,
    draw = function(page)
      page:cells(edges.across, edges.up, paint(shades_of(z, color), frame), color.scale)
      lines.draw(page, options.curves, frame.x, frame.y)
    end })
end

---@param grid table from map.read
---@param options table
---@param name string
---@return Panel
function map.panel(grid, options, name)
  local x, x_edges, x_at = cell_axis(grid.x, "x", options, name)
  local y, y_edges, y_at = cell_axis(grid.y, "y", options, name)
  local z, color = grid.z, color_axis(grid.z, options, name)
  local shades, gaps = shades_of(z, color)
  return rules.join(framed(x, y, color, options), {
    entries = legend_entries(grid, options, gaps), background = gaps and colors.missing or nil,
    draw = function(page, box)
      ---@param pen Pen
      ---@param across number[]
      ---@param up number[]
      local function stroke(pen, across, up) page:curve(across, up, pen) end
      page:cells(x_edges, y_edges, shades, color.scale)
      if grid.hatch then
        stroke(HATCH, contour.hatch(x_edges, y_edges, grid.hatch, box))
        stroke(HATCH, contour.trace(x_at, y_at, grid.hatch, 0))
      end
      if options.contour then
        stroke(CONTOUR, contour.trace(x_at, y_at, z, options.contour, on_border(grid.hatch, #x_at)))
      end
      lines.draw(page, options.curves or {}, x, y)
    end,
    numbers = function()
      local rows, nx = {}, #grid.x
      for k = 1, #z do
        rows[k] = { grid.x[(k - 1) % nx + 1], grid.y[(k - 1) // nx + 1], z[k],
          grid.hatch and (grid.hatch[k] > 0 and 1 or 0) }
      end
      return { x.label, y.label, color.label or "z", grid.hatch and "hatched" }, rows
    end,
  })
end

return map
