-- The report's items, in its order. Each is made by the script of its name. `caption` goes with the
-- table, picture or movie of that name, `more` lists other pictures with their captions, and `runs`
-- the simulations that it reads. An `early` item shows them before their end.
local paper = require "lib.paper"

---@param ... string "LAW DIMENSION START"
---@return string[] names of those runs, by each scheme
local function by_both(...)
  local names = {}
  for _, problem in ipairs{ ... } do
    for _, scheme in ipairs(paper.schemes) do
      names[#names + 1] = problem:gsub("(%S+)$", scheme .. " %1")
    end
  end
  return names
end

local LINE = by_both("kelvin_voigt 1d noise", "maxwell 1d noise")
local SOLID, FLUID = "kelvin_voigt 2d noise", "maxwell 2d noise"
local ALL_LAWS = {}
for i, law in ipairs(paper.laws) do
  ALL_LAWS[i], ALL_LAWS[6 + i] = law .. " 1d fitted noise", law .. " 2d fitted noise"
end

---The item of a map of the growth rate.
---@param number integer the figure's
---@param title string
---@param parameter string in words
---@param finding string
---@param detail? string the caption of its second picture
---@return table
local function map(number, title, parameter, finding, detail)
  local name = ("figure%02d"):format(number)
  return { name, "Figure " .. number, title, more = { detail and { name .. "_detail", detail } },
    caption = ("The growth rate of a small wave, against its wavenumber k and %s. Waves grow in " ..
      "the brown regions and decay in the blue. %s"):format(parameter, finding) }
end

local SINGULAR = " In the grey, hatched regions the model is singular: the matrix cannot hold " ..
  "against the cells' pull."
local density = map(12, "Density of the matrix", "the density ρ₀ of the matrix",
  "A denser matrix makes waves grow faster. This is the corrected relation.")
density.more = { { "figure12_printed", "The same map from the coefficients as the paper prints " ..
  "them. They agree with the corrected ones only at ρ₀ = 1." } }

return {
  { "figure01", "Figure 1", "The six laws as springs and dashpots",
    caption = "Six ways for the matrix to answer a load. A spring has the elastic modulus E, " ..
      "and a dashpot the viscosity η. Laws (b), (d) and (f) flow without end under a load, " ..
      "and are called fluid-like. The other three are solid-like." },
  { "figure02", "Figure 2", "Which waves grow in the base case",
    caption = "The growth rate of a small wave against its wavenumber k. A pattern can form " ..
      "where the curve is above zero. That happens for the three fluid-like laws, in the same " ..
      "band of wavenumbers, and for no solid-like law." },
  map(3, "Elasticity of the matrix", "the elastic modulus E",
    "In a soft enough matrix, the solid-like laws form patterns too.",
    "The same map for the softest matrices, with E up to 0.12." .. SINGULAR),
  map(4, "Viscosity of the matrix", "the viscosity η",
    "Viscosity changes how fast waves grow, but not which ones do."),
  map(5, "Motility of the cells", "the motility D of the cells",
    "The more the cells wander, the fewer waves grow.",
    "The same map for the least motile cells, with D up to 0.004. As D nears 0, ever shorter " ..
    "waves grow, for every law."),
  map(6, "Proliferation of the cells", "the proliferation rate r",
    "Faster proliferation narrows the band of growing waves, and at last closes it."),
  map(7, "Stiffness of the surrounding tissue", "the stiffness s of the tethers",
    "Stiffer tethers remove the longest growing waves first."),
  map(8, "Contact inhibition of traction", "the contact inhibition λ",
    "The more that crowding weakens the cells' pull, the fewer waves grow."),
  map(9, "Long-range traction", "the long-range traction β",
    "Long-range traction damps short waves, and enough of it damps them all.",
    "The same map for the weakest long-range traction, with β up to 0.012."),
  map(10, "Haptotaxis", "the haptotaxis α",
    "The more the cells drift towards denser matrix, the more waves grow."),
  map(11, "Traction", "the traction τ of the cells",
    "If the cells pull hard enough, every law forms a pattern." .. SINGULAR),
  density,
  { "figure13", "Figure 13", "Kelvin-Voigt and Maxwell in 1D", runs = LINE,
    caption = "Both matrices start from the same 1% noise in the cell density (a to c). " ..
      "Kelvin-Voigt returns to the uniform state (d to f), and Maxwell gathers the cells into " ..
      "four peaks (g to i). The three displacements share one scale, on which Kelvin-Voigt's " ..
      "residue of about 10⁻¹¹ is a flat line." },
  { "figure14", "Figure 14", "Kelvin-Voigt and Maxwell in 2D", runs = by_both(SOLID, FLUID),
    early = true,
    caption = "The cell density on a square, by the paper's scheme (a to c) and by viscopat's " ..
      "(d to f). From the same noise (a, d), Kelvin-Voigt becomes uniform (b, e) and Maxwell " ..
      "forms a pattern (c, f)." },
  { "figure15", "Figure 15", "Every field of the Maxwell matrix in 2D", runs = by_both(FLUID),
    caption = "The cell density, the matrix density and the two components of the displacement " ..
      "at t = 1000, by the paper's scheme (a to d) and by viscopat's (e to h). The pattern " ..
      "is still rearranging, and errors have grown as large as the pattern itself. So this grid " ..
      "does not tell where each ridge lies at so late a time." },
  { "movie1", "Movie S1", "Kelvin-Voigt and Maxwell in 1D", movie = true, runs = LINE,
    caption = "The runs of Figure 13. In every movie the frames are closest in time at the " ..
      "start, when the fields change fastest." },
  { "movie2", "Movie S2", "Maxwell from other noise", movie = true,
    runs = by_both("maxwell 1d other_noise"),
    caption = "Noise from another seed also ends in four peaks." },
  { "movie3", "Movie S3", "Maxwell from a periodic start", movie = true,
    runs = by_both("maxwell 1d periodic"),
    caption = "The cell density starts as n = 1 + 0.01 sin 2πx, and ends in four peaks." },
  { "movie4", "Movie S4", "Maxwell from a periodic start with noise", movie = true,
    runs = by_both("maxwell 1d noisy_periodic"),
    caption = "The cell density starts as n = 1 + 0.01 sin 2πx plus noise of 0.5%, and ends in " ..
      "four peaks." },
  { "movie5", "Movie S5", "Kelvin-Voigt in 2D", movie = true, runs = by_both(SOLID),
    caption = "In a Kelvin-Voigt matrix on a square, the noise dies away." },
  { "movie6", "Movie S6", "Maxwell in 2D", movie = true, runs = by_both(FLUID),
    caption = "In a Maxwell matrix on a square, the noise grows into a pattern." },
  { "six_laws", "Six laws", "Beyond the paper: every law, simulated", runs = ALL_LAWS, more = {
    { "six_laws_1d", "The cell density in 1D from the same noise, by viscopat's scheme. Only " ..
      "the fluid-like laws (b, d, f) form a pattern." },
    { "six_laws_2d", "The cell density in 2D from the same noise, by viscopat's scheme." } } },
  { "onsets", "Onsets", "Beyond the paper: how each law's pattern starts", table = true,
    caption = "As the traction τ rises, every law starts its pattern with a jump, since the " ..
      "Landau coefficient is positive. On a plane, every law first forms holes in the cell " ..
      "density, since the quadratic coefficient is negative." },
  { "extensions", "Extensions", "Beyond the paper: long-range diffusion and a stiffening matrix",
    caption = "Onsets on a plane. Long-range diffusion D₂ of the cells raises the traction that " ..
      "a pattern needs (a, b). With enough of it, Kelvin-Voigt forms spots in place of holes. A " ..
      "matrix whose moduli grow as ρᵐ starts at the same traction whatever m is. Such " ..
      "stiffening raises both of Kelvin-Voigt's coefficients in size, and leaves Maxwell's as " ..
      "they are (c, d)." },
  { "convergence", "Convergence", "Beyond the paper: the error of each scheme",
    caption = "The error in the final Maxwell pattern in 1D, against a run on five times the " ..
      "finest grid. Twice the grid cells halve the error of the paper's scheme, and quarter " ..
      "that of viscopat's." },
  { "refinement", "Refinement", "Beyond the paper: the 2D pattern on a finer grid",
    runs = by_both(FLUID), early = true,
    caption = "The cell density by each scheme (a, b), and from the same start on a grid three " ..
      "times as fine (c). A pattern that belongs to the model stays as the grid is refined." },
  { "grids", "Grids", "Beyond the paper: four peaks, by scheme and grid", table = true,
    caption = "How many noisy starts in a Maxwell matrix in 1D have four large peaks, and in " ..
      "how many the strain passes −1, so that the matrix folds over itself.",
    more = { { "grids_example", "The cell density from the first of those starts. On coarse " ..
      "grids the paper's scheme loses the four equal peaks. The errors are from sim:error()." } } },
  { "table1", "Table 1", "The coefficients of the six laws in 1D", table = true,
    caption = "Each law is a₂σ″ + a₁σ′ + a₀σ = b₂ε″ + b₁ε′ + b₀ε, for the stress σ and the " ..
      "strain ε. The coefficients are computed from its springs and dashpots, and from the " ..
      "paper's formula, at E = 2, E₁ = 3, E₂ = 8, η = 5, η₁ = 7 and η₂ = 10." },
  { "table2", "Table 2", "How the six laws answer a load", table = true,
    caption = "What each law does in creep, recovery and relaxation, from its coefficients." },
  { "table3", "Table 3", "The coefficients of two laws in 2D", table = true,
    caption = "In 2D, c₁ and c₀ add the stress of a change in area. The values are at E = 2, " ..
      "η = 5 and the Poisson ratio ν = 0.2." },
}
