-- Legends and colour bars. Both stand outside the axes, so they never cover data.
local canvas = require "viscopat.plot.canvas"
local text = require "viscopat.plot.text"

local legend = { BAR = 12 }

local SAMPLE, GAP = 26, 16

---@alias Entry { label: string, pen: Pen, hatched: boolean? }

---@param entries Entry[]
---@param width number
---@return table[] rows lists of entries, each with its `width` and `height`
---@return number height
function legend.arrange(entries, width)
  local rows, height = {}, 0
  for _, entry in ipairs(entries) do
    local wide, high = text.extent(entry.label, canvas.FONT)
    local row = rows[#rows]
    if not row or row.width + GAP + SAMPLE + 6 + wide > width then
      row = { width = -GAP, height = 0 }
      rows[#rows + 1] = row
    end
    row[#row + 1] = { entry = entry, offset = row.width + GAP }
    row.width, row.height = row.width + GAP + SAMPLE + 6 + wide, math.max(row.height, high + 2)
  end
  for _, row in ipairs(rows) do height = height + row.height end
  return rows, height
end

---@param page table a canvas
---@param entry Entry
---@param x number
---@param y number
local function draw_sample(page, entry, x, y)
  local pen = entry.pen
  if entry.hatched then
    page:stroke({ x, y - 5, x + SAMPLE, y - 5, x + SAMPLE, y + 5, x, y + 5, x, y - 5 }, pen)
    for left = x, x + SAMPLE - 10, 8 do page:stroke({ left, y + 5, left + 10, y - 5 }, pen) end
    return
  end
  if pen.style == "points" or pen.style == "linespoints" then
    page:stroke({ x + SAMPLE / 2, y }, pen)
    pen = pen.style == "linespoints" and { color = pen.color, width = pen.width }
  end
  local inset = pen and (pen.width or 0) / 2
  if pen then page:stroke({ x + inset, y, x + SAMPLE - inset, y }, pen) end
  if pen and pen.arrow then
    page:stroke({ x + SAMPLE - 7, y - 4, x + SAMPLE - inset, y, x + SAMPLE - 7, y + 4 }, pen)
  end
end

---@param page table a canvas
---@param rows table[] from legend.arrange
---@param centre number
---@param top number
function legend.draw(page, rows, centre, top)
  for _, row in ipairs(rows) do
    for _, item in ipairs(row) do
      local x, y = centre - row.width / 2 + item.offset, top + row.height / 2
      draw_sample(page, item.entry, x, y)
      page:text(item.entry.label, x + SAMPLE + 6, y, "left")
    end
    top = top + row.height
  end
end

---The ticks that lie on an axis of some length.
---@param axis Axis
---@param length number
---@param pitch number the room that one wants
---@return number[] positions
---@return Text[] labels
---@return number widest
function legend.ticks(axis, length, pitch)
  local positions, labels, widest = {}, {}, 0
  for _, tick in ipairs(axis.ticks(math.min(length / pitch, 8))) do
    local position = axis.position(tick.value)
    if position > -1e-6 and position < 1 + 1e-6 then
      table.insert(positions, math.max(0, math.min(1, position)))
      table.insert(labels, tick.label)
      widest = math.max(widest, (text.extent(tick.label, canvas.TICK_FONT)))
    end
  end
  return positions, labels, widest
end

---The room that an upright axis needs beside it, for its numbers and its label.
---@param axis Axis
---@param height number
---@return number
function legend.axis_width(axis, height)
  return 9 + select(3, legend.ticks(axis, height, 42)) + 4
    + select(2, text.extent(axis.label, canvas.FONT))
end

---Writes the numbers and label of an upright axis, on its left (side -1) or right (1).
---@param page table a canvas
---@param axis Axis
---@param box Box
---@param side -1|1
---@param room number from legend.axis_width, or more
---@return number[] positions of the ticks
function legend.upright_axis(page, axis, box, side, room)
  local positions, labels = legend.ticks(axis, box.height, 42)
  local edge = side < 0 and box.x or box.x + box.width
  for i, position in ipairs(positions) do
    page:text(labels[i], edge + 8 * side, box.y + (1 - position) * box.height,
      side < 0 and "right" or "left", { size = canvas.TICK_FONT })
  end
  local _, thickness = text.extent(axis.label, canvas.FONT)
  page:text(axis.label, edge + side * (room - thickness / 2), box.y + box.height / 2, "center",
    { upright = true })
  return positions
end

---@param page table a canvas
---@param color Axis with its `scale`
---@param box Box
function legend.color_bar(page, color, box)
  local edges, shades = { 0 }, {}
  for i = 1, 128 do
    edges[i + 1], shades[2 * i - 1], shades[2 * i] = i / 128, (i - 0.5) / 128, (i - 0.5) / 128
  end
  page:cells({ 0, 0.5, 1 }, edges, shades, color.scale)
  page:box(box, { y2 = legend.upright_axis(page, color, box, 1,
    legend.axis_width(color, box.height)) })
end

return legend
