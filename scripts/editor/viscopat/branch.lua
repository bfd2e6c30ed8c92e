---@meta

---@class viscopat.SwitchOptions
---@field range? number[] { lo, hi }; that of the first branch
---@field field? string the one that is measured (n, or else the first)
---@field step? number the longest step, as a part of the range or of the fields' size (0.05)
---@field max_points? integer (1000)
---@field output? string an HDF5 file, written as the branch grows

---@class viscopat.BranchOptions: viscopat.SwitchOptions
---@field model? viscopat.Model needed unless `from` has one
---@field parameter string
---@field range number[] { lo, hi }; an onset is looked for from the first
---@field grid? table as for a simulation; needed unless `from` has one
---@field order? integer in space: 2, 4, 6 or 8 (2)
---@field mode? integer|integer[]|integer[][] whose onset to start at; 0 for the uniform state
---@field from? viscopat.AnyRun|viscopat.SteadyState|table|string a state near a steady one

---@class viscopat.BranchPoint
---@field parameter number
---@field amplitude number half the range of the field
---@field min number
---@field max number
---@field stable boolean whether no disturbance grows
---@field growing integer how many do
---@field growth_rate number of the one that grows fastest, or decays most slowly
---@field frequency number its angular frequency
---@field event? "fold"|"hopf"|"branch"
---@field index? integer its place in branch:points()

---@class viscopat.Branch
local Branch = {}

---The points, in order along the branch.
---@return viscopat.BranchPoint[]
function Branch:points() end

---Those of the points that are folds, Hopf points or branch points.
---@return viscopat.BranchPoint[]
function Branch:events() end

---The steady states at exactly this value of the parameter, in order along the branch.
---@param value number
---@return viscopat.SteadyState[]
function Branch:at(value) end

---The steady state at one of the points.
---@param which viscopat.BranchPoint|integer a point, or its index: from 1, or back from -1
---@return viscopat.SteadyState
function Branch:state(which) end

---Follows the other branch through a branch point.
---@param which viscopat.BranchPoint|integer a point whose event is "branch", or its index
---@param options? viscopat.SwitchOptions
---@return viscopat.Branch
function Branch:switch(which, options) end

---The model that was followed.
---@return viscopat.Model
function Branch:model() end

---The grid, as the `grid` of a simulation.
---@return table
function Branch:grid() end

---What was followed, and how it ended: `status`, `reason`, `parameter`, `range` and more.
---@return table
function Branch:info() end

---One steady pattern. It is fit for a simulation's `initial`, and for a branch's `from`.
---@class viscopat.SteadyState: viscopat.BranchPoint
---@field order integer
local SteadyState = {}

---A field on the cell centres.
---@param name string one of state:names()
---@return viscopat.Array
function SteadyState:field(name) end

---The names that state:field takes. A fluid has no steady displacement or strain.
---@return string[]
function SteadyState:names() end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function SteadyState:coordinates() end

---The growth rates of disturbances, fastest first: all that grow, and the next few.
---@return { re: number, im: number }[]
function SteadyState:rates() end

---How far the fields lie from the true steady state, and an event from its true place.
---@return viscopat.Error
function SteadyState:error() end

---A new table of what a simulation needs to start here, to change before it goes in `initial`.
---@return table<string, viscopat.Array>
function SteadyState:initial() end

---The model, with the parameter at this state's value.
---@return viscopat.Model
function SteadyState:model() end

---The grid, as the `grid` of a simulation.
---@return table
function SteadyState:grid() end
