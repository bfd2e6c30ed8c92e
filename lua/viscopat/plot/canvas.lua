-- Draws on a page, in pixels from its top left corner: boxes with axes, text and strokes.
local colors = require "viscopat.plot.colors"
local text = require "viscopat.plot.text"

local canvas = { FONT = 13, TICK_FONT = 12 }
canvas.__index = canvas

---@alias Box { x: number, y: number, width: number, height: number }
---@alias Pen { color: string, width: number?, style: string?, marker: integer?,
---  arrow: boolean? } a legend draws an arrow for a pen with `arrow`

local DASHES = { dashed = "(4,4)", dotted = "(1,3)" }
local MARKERS = { 7, 5, 9, 13, 11, 6, 4, 8 }
local LABEL = 'set label %s at screen %.6f,%.6f %s %s font "DejaVu Sans,%g" tc rgb "%s"'
local FAR = 1e4 -- positions beyond this overflow gnuplot's integer coordinates

---@param script Script
---@param width number
---@param height number
---@return table
function canvas.open(script, width, height)
  script.write("reset\nset multiplot\nunset key\nunset colorbox\nset cbrange [0:1]")
  script.write("set clip two\nset xrange [0:1]\nset yrange [0:1]\nset y2range [0:1]")
  return setmetatable({ script = script, width = width, height = height, clauses = {}, labels = {},
    strokes = {}, blocks = 0 }, canvas)
end

---Adds a curve to the next box, whose sides run from 0 to 1. A NaN leaves a gap.
---@param x number[]
---@param y number[]
---@param pen Pen
function canvas:curve(x, y, pen)
  local rows, any = {}, false
  for i = 1, #x do
    local finite = x[i] - x[i] == y[i] - y[i]
    rows[i] = finite and ("%.5f %.5f"):format(math.max(-FAR, math.min(FAR, x[i])),
      math.max(-FAR, math.min(FAR, y[i]))) or rows[i - 1] ~= "#" and rows[i - 1] ~= "" and "" or "#"
    any = any or finite
  end
  if not any then return end
  self.blocks = self.blocks + 1
  self.script.write("$curve%d << END\n%s\nEND", self.blocks, table.concat(rows, "\n"))
  local marked = pen.style == "points" or pen.style == "linespoints"
  table.insert(self.clauses, ('$curve%d with %s lc rgb "%s" lw %g dt %s%s'):format(self.blocks,
    marked and pen.style or "lines", pen.color, pen.width or 1.8, DASHES[pen.style] or "solid",
    marked and (" pt %d ps 0.8"):format(MARKERS[((pen.marker or 1) - 1) % #MARKERS + 1]) or ""))
end

---@param edges number[]
---@return number? step nil unless the edges are evenly spaced
local function spacing(edges)
  local step = (edges[#edges] - edges[1]) / (#edges - 1)
  for i, edge in ipairs(edges) do
    if math.abs(edge - edges[1] - (i - 1) * step) > 1e-3 * math.abs(step) then return nil end
  end
  return #edges > 2 and edges[1] > -1e-6 and edges[#edges] < 1 + 1e-6 and step > 0 and step or nil
end

---Adds coloured cells to the next box. A NaN shows the grey behind them.
---@param x number[] the edges of the cells
---@param y number[]
---@param shades number[] from 0 to 1, x fastest
---@param scale string
function canvas:cells(x, y, shades, scale)
  local stops, nx, dx, dy = {}, #x - 1, spacing(x), spacing(y)
  for i, color in ipairs(colors.scales[scale]) do stops[i] = ('%d "%s"'):format(i, color) end
  self.script.write("set palette defined (%s)", table.concat(stops, ", "))
  if dx and dy then
    table.insert(self.clauses, ("%s array=(%d,%d) dx=%.9g dy=%.9g origin=(%.9g,%.9g) with image")
      :format(self.script.image(shades), nx, #y - 1, dx, dy, x[1] + dx / 2, y[1] + dy / 2))
    return
  end
  local boxes = {}
  for k, shade in ipairs(shades) do
    local i, j = (k - 1) % nx + 1, (k - 1) // nx + 1
    if shade == shade then
      for _, edge in ipairs{ x[i], x[i + 1], y[j], y[j + 1], shade } do
        boxes[#boxes + 1] = math.max(0, math.min(1, edge))
      end
    end
  end
  if #boxes == 0 then return end
  table.insert(self.clauses, ('%s record=%d format="%%5float" using 1:3:1:2:3:4:5 with boxxyerror'
    .. " fs solid 1 border lw 0.7 lc palette"):format(self.script.image(boxes), #boxes // 5))
end

---Draws what was added since the last box.
---@param box Box
---@param ticks table<"x"|"y"|"y2", number[]>? positions; nil for no frame
---@param background? string
function canvas:box(box, ticks, background)
  local write = self.script.write
  write("set margins screen %.6f, screen %.6f, screen %.6f, screen %.6f", box.x / self.width,
    (box.x + box.width) / self.width, 1 - (box.y + box.height) / self.height,
      1 - box.y / self.height)
  write('set border %d front lw 1 lc rgb "%s"\nunset tics', ticks and 15 or 0, colors.ink)
  for _, side in ipairs{ "x", "y", "y2" } do
    local marks = {}
    for i, position in ipairs(ticks and ticks[side] or {}) do
      marks[i] = ('"" %.6f'):format(position)
    end
    if marks[1] then
      write("set %stics out nomirror scale 0.6 (%s)", side, table.concat(marks, ","))
    end
  end
  if background then
    write('set object 1 rect from 0,0 to 1,1 behind fc rgb "%s" fs solid noborder', background)
  end
  -- An SVG would show each clause, with its temporary file, as a tooltip.
  write("plot %s notitle\nunset object", table.concat(self.clauses[1] and self.clauses or { "-1" },
    " notitle, "))
  self.clauses = {}
end

---Writes a text whose middle is at the height y.
---@param label? Text
---@param x number
---@param y number
---@param align "left"|"center"|"right"
---@param options? { size: number?, upright: boolean? }
function canvas:text(label, x, y, align, options)
  if label == nil or label == "" then return end
  local size, upright = options and options.size or canvas.FONT, options and options.upright
  local lines = {}
  for line in (type(label) == "string" and label .. "\n" or ""):gmatch("(.-)\n") do
    lines[#lines + 1] = line
  end
  for i, line in ipairs(lines[1] and lines or { label }) do
    local shift = (i - (math.max(#lines, 1) + 1) / 2) * 1.3 * size
    table.insert(self.labels, LABEL:format(text.words(line),
      (x + (upright and shift or 0)) / self.width,
      1 - (y + (upright and 0 or shift)) / self.height, align,
      upright and "rotate by 90" or "norotate", size, colors.ink))
  end
end

---Draws a line through points given as x, y, x, y, ...
---@param points number[]
---@param pen Pen
function canvas:stroke(points, pen)
  local x, y = {}, {}
  for i = 1, #points // 2 do
    x[i], y[i] = points[2 * i - 1] / self.width, 1 - points[2 * i] / self.height
  end
  table.insert(self.strokes, { x, y, pen })
end

---Finishes the page.
function canvas:close()
  for _, stroke in ipairs(self.strokes) do self:curve(table.unpack(stroke)) end
  self.script.write("%s", table.concat(self.labels, "\n"))
  self:box{ x = 0, y = 0, width = self.width, height = self.height }
  self.script.write("unset multiplot")
end

return canvas
