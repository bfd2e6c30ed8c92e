-- What the scripts share: the paper's six laws, its base case, and the writing of results.
local vp = require "viscopat"
local settings = require "lib.settings"

local paper = { quick = settings.quick }

paper.laws = { "elastic", "viscous", "kelvin_voigt", "maxwell", "sls", "jeffrey" }
paper.titles = {
  elastic = "Linear elastic", viscous = "Linear viscous", kelvin_voigt = "Kelvin-Voigt",
  maxwell = "Maxwell", sls = "Standard linear solid", jeffrey = "Jeffrey",
}
paper.schemes = { "upwind", "fitted" }
paper.scheme_titles = { upwind = "paper's scheme", fitted = "viscopat's scheme" }

---A law by name. Where it has two springs or two dashpots, each takes half of E or of eta.
---@param name string
---@param E number
---@param eta number
---@return viscopat.Law
function paper.law(name, E, eta)
  local moduli = {
    elastic = { E = E }, viscous = { eta = eta }, sls = { E1 = E / 2, E2 = E / 2, eta = eta },
    jeffrey = { E = E, eta1 = eta / 2, eta2 = eta / 2 },
  }
  return vp[name](moduli[name] or { E = E, eta = eta })
end

---The base case, with one parameter changed if one is named.
---@param law string
---@param parameter? string E, eta, or a key of vp.model
---@param value? number
---@return viscopat.Model
function paper.model(law, parameter, value)
  local keys = { law = paper.law(law, parameter == "E" and value or 1, parameter == "eta" and value
    or 1) }
  if parameter and parameter ~= "E" and parameter ~= "eta" then keys[parameter] = value end
  return vp.model(keys)
end

---Six panels, in the paper's order.
---@param panel fun(law: string): table
---@return table[]
function paper.each_law(panel)
  local panels = {}
  for i, law in ipairs(paper.laws) do
    panels[i] = panel(law)
    panels[i].title = paper.titles[law] .. (panels[i].title and "\n" .. panels[i].title or "")
  end
  return panels
end

---@param name string
---@return string
function paper.path(name)
  return settings.dir .. "/" .. name
end

---Draws NAME.png and NAME.pdf, with the numbers in NAME.csv. Several panels are lettered.
---@param name string
---@param panels table[]
---@param columns integer
---@param title? string
function paper.figure(name, panels, columns, title)
  for i, panel in ipairs(#panels > 1 and panels or {}) do
    panel.title = ("(%c) %s"):format(("a"):byte() + i - 1, panel.title)
  end
  vp.plot.panels(panels, { paper.path(name .. ".png"), paper.path(name .. ".pdf") }, {
    columns = columns, title = title, data = paper.path(name .. ".csv"),
    dpi = paper.quick and 60 or 160,
  })
end

---Draws NAME.gif and NAME.mp4.
---@param name string
---@param runs viscopat.Run[]
---@param title string
---@param labels? string[] by default, the runs are one for each scheme
function paper.movie(name, runs, title, labels)
  -- The scales span every frame, even if few are shown, so that a residue looks flat.
  local ranges = {}
  for _, field in ipairs(runs[1]:info().fields) do
    local low, high = math.huge, -math.huge
    for _, run in ipairs(runs) do
      for frame = 1, #run:times() do
        local values = run:field(field, frame)
        low, high = math.min(low, values:min()), math.max(high, values:max())
      end
    end
    local margin = runs[1]:info().dim == 1 and 0.05 * (high - low) or 0
    ranges[field] = { low - margin, high + margin }
  end
  vp.plot.movie(runs, { paper.path(name .. ".gif"), paper.path(name .. ".mp4") }, {
    labels = labels or { paper.scheme_titles.upwind, paper.scheme_titles.fitted }, title = title,
    ranges = ranges, fps = 6, max_frames = paper.quick and 2 or nil,
  })
end

---Words for a value by each scheme.
---@param format string for one value
---@param values { upwind: any, fitted: any }
---@return string
function paper.by_scheme(format, values)
  return ("%s by the paper's scheme, %s by viscopat's")
    :format(format:format(values.upwind), format:format(values.fitted))
end

---An error in words. Smaller ones than 10⁻⁵ are not told apart from the reference's own.
---@param size number
---@return string
function paper.error_size(size)
  if size < 1e-5 then return "below 10⁻⁵" end
  return (("%.6f"):format(("%.2g"):format(size)):gsub("%.?0+$", ""))
end

---The line of a panel's title that gives the error of the paper's scheme, and then of viscopat's.
---@param upwind string
---@param fitted string
---@return string
function paper.both_errors(upwind, fitted)
  return "\nerrors " .. (upwind == fitted and "both " .. upwind or upwind .. " and " .. fitted)
end

---Writes NAME.csv. No cell may hold a comma or a quote.
---@param name string
---@param rows any[][] the first is the heading
function paper.table(name, rows)
  local file <close> = assert(io.open(paper.path(name .. ".csv"), "w"))
  for _, row in ipairs(rows) do
    local cells = {}
    for i, cell in ipairs(row) do
      cells[i] = type(cell) == "number" and ("%.12g"):format(cell) or cell
    end
    assert(file:write(table.concat(cells, ","), "\n"))
  end
  assert(file:flush())
end

---Writes a table of computed and printed coefficients. A law's coefficients are defined up to a
---common factor, so the computed ones are scaled to the printed a0.
---@param name string
---@param keys string[]
---@param cases { [1]: string, computed: table, printed: table }[]
---@return { difference: number }
function paper.coefficients(name, keys, cases)
  local rows, difference = { { "law", "source", table.unpack(keys) } }, 0
  for _, case in ipairs(cases) do
    local title = paper.titles[case[1]]
    local computed, printed = { title, "computed" }, { title, "printed formula" }
    for i, key in ipairs(keys) do
      computed[i + 2] = (case.computed[key] or 0) * case.printed.a0 / case.computed.a0
      printed[i + 2] = case.printed[key] or 0
      difference = math.max(difference, math.abs(computed[i + 2] - printed[i + 2]))
    end
    table.move({ computed, printed }, 1, 2, #rows + 1, rows)
  end
  paper.table(name, rows)
  return { difference = difference }
end

return paper
