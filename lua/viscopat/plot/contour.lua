-- Level curves and hatching of values on a grid, x fastest. Both return x and y lists in which a
-- NaN parts one stroke from the next.
local contour = {}

local GAP = 0 / 0

---Marching squares. The edge from node k to its right is 2k, and the one upwards is 2k + 1.
---@param z number[]
---@param nx integer
---@param level number
---@param skip? fun(k: integer): boolean leaves out the square whose lower left node is k
---@return table<integer, integer[]> links the edges that each edge is joined to
---@return integer[] edges in the order found
local function link_edges(z, nx, level, skip)
  local links, edges = {}, {}
  ---@param a integer
  ---@param b integer
  local function join(a, b)
    for from, to in pairs{ [a] = b, [b] = a } do
      if not links[from] then links[from], edges[#edges + 1] = {}, from end
      table.insert(links[from], to)
    end
  end
  for k = 1, #z - nx do
    local a, b, c, d = z[k], z[k + 1], z[k + nx + 1], z[k + nx]
    local A, B = a > level, b > level
    if k % nx ~= 0 and not (A == B and A == (c > level) and A == (d > level))
      and (a + b + c + d) * 0 == 0 and not (skip and skip(k)) then
      local C, D, cut = c > level, d > level, {}
      if A ~= B then cut[#cut + 1] = 2 * k end
      if B ~= C then cut[#cut + 1] = 2 * (k + 1) + 1 end
      if C ~= D then cut[#cut + 1] = 2 * (k + nx) end
      if D ~= A then cut[#cut + 1] = 2 * k + 1 end
      if #cut == 4 and ((a + b + c + d) / 4 > level) ~= A then -- a saddle: the centre decides
        cut[2], cut[4] = cut[4], cut[2]
      end
      for i = 1, #cut, 2 do join(cut[i], cut[i + 1]) end
    end
  end
  table.sort(edges)
  return links, edges
end

---The edges on which z crosses a level, in order along each curve. A loop ends with its first.
---@param z number[]
---@param nx integer
---@param level number
---@param skip? fun(k: integer): boolean
---@return integer[][] paths
function contour.paths(z, nx, level, skip)
  local links, edges = link_edges(z, nx, level, skip)
  local paths, seen = {}, {}
  for neighbours = 1, 2 do -- open curves from their ends first, then loops
    for _, first in ipairs(edges) do
      if not seen[first] and #links[first] == neighbours then
        local edge, path = first, {}
        while edge do
          path[#path + 1], seen[edge] = edge, true
          local a, b = table.unpack(links[edge])
          edge = not seen[a] and a or b and not seen[b] and b
        end
        if neighbours == 2 then path[#path + 1] = first end
        paths[#paths + 1] = path
      end
    end
  end
  return paths
end

---The curves on which z crosses a level, each in one piece so that dashes run along it.
---@param x number[]
---@param y number[]
---@param z number[]
---@param level number
---@param skip? fun(k: integer): boolean
---@return number[] x
---@return number[] y
function contour.trace(x, y, z, level, skip)
  local nx, across, up = #x, {}, {}
  for _, path in ipairs(contour.paths(z, nx, level, skip)) do
    for _, edge in ipairs(path) do
      local k, rising = edge // 2, edge % 2
      local i, j = (k - 1) % nx + 1, (k - 1) // nx + 1
      local share = (level - z[k]) / (z[k + (rising == 1 and nx or 1)] - z[k])
      table.insert(across, x[i] + share * (x[i + 1 - rising] - x[i]))
      table.insert(up, y[j] + share * (y[j + rising] - y[j]))
    end
    across[#across + 1], up[#up + 1] = GAP, GAP
  end
  return across, up
end

---For each of `count` equal parts of 0 to 1, the cell that holds its middle.
---@param edges number[]
---@param count integer
---@return table<integer, integer>
local function cell_of_part(edges, count)
  local cells = {}
  for i = 1, #edges - 1 do
    local lo, hi = math.min(edges[i], edges[i + 1]), math.max(edges[i], edges[i + 1])
    for part = math.max(1, math.ceil(lo * count + 0.5)), math.min(count, hi * count + 0.5) do
      cells[part] = i
    end
  end
  return cells
end

---Diagonal strokes over the cells where z is above 0, in a box whose sides run from 0 to 1.
---@param x number[] the edges of the cells
---@param y number[]
---@param z number[]
---@param box Box
---@return number[] x
---@return number[] y
function contour.hatch(x, y, z, box)
  local width, height, across, up = math.floor(box.width), math.floor(box.height), {}, {}
  local columns, rows = cell_of_part(x, width), cell_of_part(y, height)
  for offset = -height, width, 8 do
    local inside = false
    for j = 1, height + 1 do
      local column, row = columns[offset + j], rows[j]
      if (column and row and z[(row - 1) * (#x - 1) + column] > 0 or false) ~= inside then
        across[#across + 1], up[#up + 1] = (offset + j - 1) / width, (j - 1) / height
        if inside then across[#across + 1], up[#up + 1] = GAP, GAP end
        inside = not inside
      end
    end
  end
  return across, up
end

return contour
