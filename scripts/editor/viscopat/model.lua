---@meta

---It is recorded once, so it may use arithmetic and math's functions, but may not branch.
---@alias viscopat.Term fun(n: number, rho: number): number
---@alias viscopat.Boundary "periodic"|"wall"

---@class viscopat.ModelOptions
---@field law? viscopat.Law
---@field D? number cell diffusivity (0.01)
---@field alpha? number haptotactic sensitivity (0.05)
---@field r? number proliferation rate (1)
---@field s? number elasticity of the substratum (10)
---@field lambda? number contact inhibition of traction (0.5)
---@field tau? number cell traction (0.2)
---@field beta? number long-range traction (0.005)
---@field rho0? number matrix density (1)
---@field nu? number Poisson ratio in 2D (0.25)
---@field traction? viscopat.Term|false replaces n/(1+λn²)
---@field proliferation? viscopat.Term|false replaces r·n(1−n)
---@field turnover? viscopat.Term|false is added to ∂ₜρ

---What a tissue's term may read. Each field is there too, by its name.
---@class viscopat.State
---@field x number the radius in a disc or sphere
---@field y number
---@field t number
---@field laplacian table<string, number> of each field, here
---@field mean table<string, number> of each field, over the domain
---@field dilation number div u
---@field dilation_rate number div v
---@field stress number the mean normal total stress
---@field [string] number

---A function reads fields from s and parameters from p, as in `p.r * s.n`. It may branch on s.x,
---s.y, s.t and the parameters, but not on a field. help("State") lists all that s holds.
---@alias viscopat.Coefficient number|fun(s: viscopat.State, p: table<string, number>): number

---@class viscopat.FieldOptions
---@field uniform? viscopat.Coefficient its level at the start; may read only parameters (1)
---@field diffusion? viscopat.Coefficient how fast it spreads (0)
---@field long_range_diffusion? viscopat.Coefficient damps short waves (0)
---@field taxis? table<string, viscopat.Coefficient> by the field that attracts
---@field long_range_taxis? table<string, viscopat.Coefficient> by the field that attracts
---@field source? viscopat.Coefficient gains minus losses (0)
---@field carried? boolean whether it moves with the matrix (true)
---@field signed? boolean whether it may be negative (false)

---@class viscopat.TissueOptions
---@field fields? table<string, viscopat.FieldOptions> by name, each with these keys
---@field parameters? table<string, number> by name, for terms to read from p
---@field law? viscopat.Law without one there is no mechanics
---@field nu? viscopat.Coefficient Poisson ratio beyond 1D; may read only parameters (0.25)
---@field active_stress? viscopat.Coefficient positive where it contracts (0)
---@field tether? viscopat.Coefficient resists displacement (0)
---@field drag? viscopat.Coefficient resists velocity (0)
---@field force? viscopat.Coefficient[] the body force, { fx } or { fx, fy }

---@alias viscopat.Tissue viscopat.Model

---@class viscopat.DimensionOptions
---@field dim? 1|2 (1)

---@class viscopat.DomainOptions: viscopat.DimensionOptions
---@field length? number|number[] only the modes that fit count
---@field boundary? viscopat.Boundary|viscopat.Boundary[]

---@class viscopat.Stability
---@field verdict "stable"|"unstable"|"singular"
---@field k number where the growth rate is largest; may be 0 or math.huge
---@field growth_rate number the largest, over all wavenumbers
---@field frequency number the angular frequency of that mode
---@field oscillatory boolean
---@field bands number[][] the intervals {lo, hi} of unstable wavenumbers
---@field poles number[] the wavenumbers at which the growth rate is unbounded
---@field passive boolean false if the law would create energy
---@field state? table<string, number> of a tissue: the uniform state that all this is about
---@field corner? boolean of a tissue: whether a term has a corner there
---@field modes? integer[] with `length`: the unstable modes along x, fastest first
---@field modes_2d? integer[][] with `length` in 2D: the unstable {mx, my}, fastest first
---@field truncated? boolean whether a band to infinite k holds yet more modes

---What vp.model and vp.tissue make. It never changes.
---@class viscopat.Model
local Model = {}

---A changed copy.
---@param changes viscopat.ModelOptions|viscopat.TissueOptions|table<string, number>
---@return viscopat.Model
function Model:with(changes) end

---A new table of the parameters. That of vp.model also has the law and the script's terms.
---@return viscopat.ModelOptions|table<string, number>
function Model:parameters() end

---The same equations as a tissue.
---@return viscopat.Tissue
function Model:tissue() end

---The uniform steady state that the sources lead to: a tissue's by field, and vp.model's n and rho.
---@return table<string, number>|number state
---@return number? rho
function Model:steady_state() end

---A term and its derivatives. Numbers or arrays in, the same out.
---@param name "traction"|"proliferation"|"turnover"
---@param n number|viscopat.Numbers
---@param rho number|viscopat.Numbers
---@return number|viscopat.Array value
---@return number|viscopat.Array d_n
---@return number|viscopat.Array d_rho
function Model:term(name, n, rho) end

---The dispersion polynomial, lowest power first, without the neutral root.
---@param k number the angular wavenumber
---@param options? viscopat.DimensionOptions
---@return number[]
function Model:polynomial(k, options) end

---The roots of the dispersion relation, by falling real part.
---@param k number the angular wavenumber
---@param options? viscopat.DimensionOptions
---@return { re: number, im: number }[]
function Model:roots(k, options) end

---The largest real part of the roots.
---@param k number the angular wavenumber
---@param options? viscopat.DimensionOptions
---@return number
---@overload fun(self: viscopat.Model, k: viscopat.Numbers, options?: table): viscopat.Array
function Model:growth_rate(k, options) end

---Whether small disturbances of the uniform state grow, at which wavenumbers, and how fast.
---@param options? viscopat.DomainOptions
---@return viscopat.Stability
function Model:stability(options) end
