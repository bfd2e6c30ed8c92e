---@meta viscopat
-- The module's functions, for the Lua Language Server. The folder viscopat holds their types.

---Mechanical pattern formation by cells in a viscoelastic matrix.
---@class viscopat
local vp = {}

---The defaults, changed by the `name=value` words of the command line.
---@generic T: table
---@param defaults T
---@return T
function vp.args(defaults) end

---A new array with the numbers of a list or an array.
---@param values viscopat.Numbers
---@param options? viscopat.ArrayOptions
---@return viscopat.Array
function vp.array(values, options) end

---`n` evenly spaced numbers from `a` to `b`, both included.
---@param a number
---@param b number
---@param n integer
---@return viscopat.Array
function vp.linspace(a, b, n) end

---`n` numbers from the value `a` to the value `b`, with a constant ratio.
---@param a number
---@param b number
---@param n integer
---@return viscopat.Array
function vp.logspace(a, b, n) end

---The law Σ aj ∂ₜʲσ = Σ bj ∂ₜʲε + Σ cj ∂ₜʲθ I.
---@param coefficients viscopat.Coefficients
---@return viscopat.Law
function vp.law(coefficients) end

---A spring, σ = Eε.
---@param E viscopat.Coefficient
---@param options? viscopat.SpringOptions
---@return viscopat.Law
function vp.spring(E, options) end

---A dashpot, σ = η ∂ₜε.
---@param eta viscopat.Coefficient
---@param options? viscopat.DashpotOptions
---@return viscopat.Law
function vp.dashpot(eta, options) end

---Laws end to end: they carry one stress, and their strains add.
---@param ... viscopat.Law|viscopat.Law[]
---@return viscopat.Law
function vp.series(...) end

---Laws side by side: they have one strain, and their stresses add.
---@param ... viscopat.Law|viscopat.Law[]
---@return viscopat.Law
function vp.parallel(...) end

---A spring; E is 1 by default.
---@param moduli? { E?: number }
---@return viscopat.Law
function vp.elastic(moduli) end

---A dashpot; eta is 1 by default.
---@param moduli? { eta?: number }
---@return viscopat.Law
function vp.viscous(moduli) end

---A spring (1) beside a dashpot (1).
---@param moduli? { E?: number, eta?: number }
---@return viscopat.Law
function vp.kelvin_voigt(moduli) end

---A spring (1) in series with a dashpot (1).
---@param moduli? { E?: number, eta?: number }
---@return viscopat.Law
function vp.maxwell(moduli) end

---The standard linear solid: Kelvin-Voigt (E1 = 0.5, eta = 1) in series with a spring (E2 = 0.5).
---@param moduli? { E1?: number, E2?: number, eta?: number }
---@return viscopat.Law
function vp.sls(moduli) end

---Kelvin-Voigt (E = 1, eta1 = 0.5) in series with a dashpot (eta2 = 0.5).
---@param moduli? { E?: number, eta1?: number, eta2?: number }
---@return viscopat.Law
function vp.jeffrey(moduli) end

---Maxwell (E1, eta1) in series with Kelvin-Voigt (E2, eta2); each is 1 by default.
---@param moduli? { E1?: number, eta1?: number, E2?: number, eta2?: number }
---@return viscopat.Law
function vp.burgers(moduli) end

---The law whose relaxation modulus is E_inf + Σ E[i] exp(−t/tau[i]).
---@param terms { E_inf?: number, E: viscopat.Numbers, tau: viscopat.Numbers }
---@return viscopat.Law
function vp.prony(terms) end

---A law, parameters and, optionally, terms of the script's own. `law` is required.
---@param settings viscopat.ModelOptions
---@return viscopat.Model
function vp.model(settings) end

---Any fields that diffuse, react and move in a matrix that they may deform. `fields` is required.
---@param settings viscopat.TissueOptions
---@return viscopat.Tissue
function vp.tissue(settings) end

---The x nearest to `lo` at which `make(x)` passes between stable and not.
---@param make fun(x: number): viscopat.Model
---@param lo number
---@param hi number
---@param options? viscopat.DomainOptions
---@return number x
---@return number k the wavenumber that grows first
---@return number frequency 0 unless the onset is oscillatory
---@overload fun(model: viscopat.Model, name: string, lo: number, hi: number, options?: table): ...
function vp.critical(make, lo, hi, options) end

---The amplitude equation at the onset that vp.critical finds, and what it says of the pattern.
---@param make fun(x: number): viscopat.Model
---@param lo number
---@param hi number
---@param options? viscopat.OnsetOptions
---@return viscopat.Onset
---@overload fun(model: viscopat.Model, name: string, lo: number, hi: number, options?: table): ...
function vp.onset(make, lo, hi, options) end

---The boundary of stability over two parameters, with the kind of onset along it.
---@param settings viscopat.PhaseDiagramOptions
---@return viscopat.PhaseDiagram
function vp.phase_diagram(settings) end

---Follows steady patterns as a parameter changes, from the onset of a mode or from a given state.
---@param options viscopat.BranchOptions
---@return viscopat.Branch
function vp.branch(options) end

---Seeded normal noise about a mean, for a simulation's `initial`.
---@param options? viscopat.NoiseOptions
---@return viscopat.Noise
function vp.noise(options) end

---Sets up a simulation at t = 0.
---@param options viscopat.SimulationOptions
---@return viscopat.Simulation
function vp.simulation(options) end

---Runs a simulation to `t_end`, choosing a grid, an order and an rtol that meet the tolerance.
---@param options viscopat.ConvergeOptions
---@return viscopat.Simulation
function vp.converge(options) end

---Opens the output file of a run or of a branch, even one that is still being written.
---@param file string
---@return viscopat.Run|viscopat.Branch
function vp.open(file) end

---Calls `run` at every point of the product of the lists in `over`, in parallel.
---@param options viscopat.SweepOptions
---@return viscopat.SweepResults results names in alphabetical order, the last varying fastest
function vp.sweep(options) end

---Reads a table of numbers from a text file, as instruments and spreadsheets save them.
---@param file string
---@param options? viscopat.TableOptions
---@return viscopat.Table
function vp.read_table(file, options) end

---Reads a line or a plane of numbers from a .npy file, an HDF5 dataset or a text table.
---@param file string
---@param options? viscopat.ReadArrayOptions
---@return viscopat.Array
function vp.read_array(file, options) end

---Reads every table of a file, such as the intervals of one test.
---@param file string
---@param options? viscopat.TableOptions
---@return viscopat.Table[]
function vp.read_tables(file, options) end

---Writes named columns, a list of rows or a sweep's results as a file for spreadsheets.
---@param file string ends in .csv, .tsv or .txt
---@param data table
---@param options? viscopat.WriteOptions
function vp.write_table(file, data, options) end

---Fits a law or a Prony series to relaxation, creep, a frequency sweep or a history.
---@param options viscopat.FitOptions
---@return viscopat.Fit
function vp.fit(options) end

---Ranks fits to the same data by an information criterion, the best first.
---@param fits table<string|integer, viscopat.Fit>
---@param options? { criterion?: "bic"|"aic" }
---@return viscopat.Ranking
function vp.rank_fits(fits, options) end

---@type viscopat.Plot
vp.plot = {}

return vp
