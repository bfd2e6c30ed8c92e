---@meta

---@class viscopat.Noise

---@alias viscopat.FieldName string|"n"|"rho"|"u"|"ux"|"uy"|"vx"|"vy"|"dilation"|"stress"
---@alias viscopat.Side "left"|"right"|"bottom"|"top"
---@alias viscopat.Hold "wall"|"fixed"|"free"
---@alias viscopat.EdgeTerm number|string|fun(t: number, along: number): number
---@alias viscopat.Values number|string|viscopat.Numbers|viscopat.Numbers[]|viscopat.Table
---@alias viscopat.Start viscopat.Values|viscopat.Noise|fun(x: number, y: number): number

---@class viscopat.NoiseOptions
---@field mean? viscopat.Start the field's default if absent
---@field sd? number the standard deviation (0.01)
---@field seed? integer (1)
---@field modes? integer keeps only the lowest Fourier modes, for the same field on every grid

---@class viscopat.ReadArrayOptions
---@field dataset? string its name in an HDF5 file
---@field frame? integer picks along the first axis: from 1, or from -1 backwards

---@class viscopat.EdgeOptions
---@field matrix? viscopat.Hold ("wall")
---@field load? viscopat.EdgeTerm the normal stress on a free edge, positive in tension
---@field displacement? viscopat.EdgeTerm outward, of a wall or a fixed edge
---@field values? table<string, viscopat.EdgeTerm> the fields that are held at the edge

---@class viscopat.Sides
---@field left? viscopat.Hold|viscopat.EdgeOptions
---@field right? viscopat.Hold|viscopat.EdgeOptions
---@field bottom? viscopat.Hold|viscopat.EdgeOptions
---@field top? viscopat.Hold|viscopat.EdgeOptions

---@class viscopat.GridOptions
---@field cells integer|integer[] a number in 1D, {nx, ny} in 2D
---@field length? number|number[] (1)
---@field boundary? "periodic"|viscopat.Hold|string[]|viscopat.Sides ("periodic")
---@field geometry? "flat"|"disc"|"sphere" in the last two, a 1D grid is the radius

---@class viscopat.Initial
---@field [string] viscopat.Start any field of a tissue
---@field n? viscopat.Start cell density
---@field rho? viscopat.Start matrix density
---@field u? viscopat.Start displacement in 1D
---@field ux? viscopat.Start
---@field uy? viscopat.Start

---@class viscopat.OutputOptions
---@field file? string an HDF5 file
---@field every? number the time between frames
---@field times? viscopat.Numbers the times of the frames
---@field derived? string[]|"all" what the file has beside the fields and the displacement
---@field call? fun(sim: viscopat.Simulation): boolean? at each frame; false stops the run
---@field checkpoint? number seconds of wall time between checkpoints
---@field replay? boolean whether --resume calls `call` for the frames already written

---@class viscopat.SolverOptions
---@field rtol? number
---@field atol? number
---@field max_steps? integer
---@field linear? "auto"|"klu"|"krylov"
---@field threads? integer
---@field check? boolean whether the run checks its own grid (true)
---@field allow_singular? boolean
---@field notices? boolean false hides the run's warnings about its grid, strain and model

---@class viscopat.SimulationOptions
---@field model? viscopat.Model|viscopat.Tissue needed unless `from` is given
---@field grid? viscopat.GridOptions needed unless `from` is given
---@field from? viscopat.Run|string a saved run to go on from, with its time and its whole state
---@field initial? viscopat.Initial|viscopat.Run|viscopat.SteadyState
---@field output? viscopat.OutputOptions
---@field scheme? "fitted"|"upwind"
---@field order? 2|4|6|8 of accuracy in space (2)
---@field solver? viscopat.SolverOptions

---@class viscopat.ConvergeOptions: viscopat.SimulationOptions
---@field t_end number
---@field tolerance number for the error of each field, over its range

---@class viscopat.Error
---@field absolute table<string, number> the largest error of each field
---@field relative number the worst of them over its field's range
---@field converged boolean whether the finer grids agree well enough for that to mean anything
---@field difference table<string, viscopat.Array> each field less the best estimate of the truth
---@field parameter? number of a branch's event: the error in where it lies
---@field reason? string why it has not converged

---@class viscopat.RunOptions
---@field steady? number stop once no field changes faster than this
---@field wall? number stop after this many seconds

---@class viscopat.Pattern
---@field peaks integer
---@field amplitude number half the range of the field
---@field wavenumber number angular, of the strongest mode

---@class viscopat.Stats
---@field steps integer
---@field failed_steps integer
---@field residuals integer
---@field jacobians integer
---@field newton_iterations integer
---@field linear_iterations integer
---@field seconds number
---@field check_seconds number
---@field step_size number
---@field least_strain number
---@field greatest_strain number
---@field threads integer
---@field linear "klu"|"krylov"

---A model on a grid, at some time.
---@class viscopat.Simulation
local Simulation = {}

---Advances to `t_end`, writing the frames due. A failure is an error.
---@param t_end number
---@param options? viscopat.RunOptions
---@return "end"|"steady"|"wall"|"stopped" why
function Simulation:run(t_end, options) end

---Takes one step of the integrator.
---@return number time
---@return "stopped"? why if `output.call` returned false
function Simulation:step() end

---The present time.
---@return number
function Simulation:time() end

---A copy of a field, on the cell centres.
---@param name viscopat.FieldName
---@return viscopat.Array
function Simulation:field(name) end

---The names that `field` takes.
---@return string[]
function Simulation:names() end

---The outward normal force on an edge, and its mean outward displacement.
---@param side viscopat.Side
---@return { force: number, displacement: number }
function Simulation:edge(side) end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function Simulation:coordinates() end

---The integrator's unknowns and their rates of change.
---@return viscopat.Array y
---@return viscopat.Array yp
function Simulation:state() end

---The residual of the discrete equations, which is zero on a solution.
---@param y viscopat.Numbers
---@param yp viscopat.Numbers
---@return viscopat.Array
function Simulation:residual(y, yp) end

---The peaks, amplitude and wavenumber of a field: by default n, or else the first.
---@param options? { field: viscopat.FieldName? }
---@return viscopat.Pattern
function Simulation:pattern(options) end

---How far the present fields lie from the true solution, by runs on finer grids.
---@return viscopat.Error
function Simulation:error() end

---The work done so far.
---@return viscopat.Stats
function Simulation:stats() end

---What is being run: the parameters, grid, scheme, tolerances and output file.
---@return table<string, any>
function Simulation:info() end

---The model or tissue that is being run.
---@return viscopat.Model|viscopat.Tissue
function Simulation:model() end

---The grid with its edges.
---@return viscopat.GridOptions
function Simulation:grid() end

---The frames written so far.
---@return viscopat.Run
function Simulation:saved() end

---Finishes the output file and frees the memory. Closing twice is harmless.
function Simulation:close() end

---A saved run. Frames count from 1, or from -1 backwards; the last is the default.
---@class viscopat.Run
local Run = {}

---The time of each frame.
---@return viscopat.Array
function Run:times() end

---The time of one frame.
---@param frame? integer
---@return number
function Run:time(frame) end

---A field on the cell centres.
---@param name viscopat.FieldName
---@param frame? integer
---@return viscopat.Array
function Run:field(name, frame) end

---The names that `field` takes.
---@return string[]
function Run:names() end

---The outward normal force on an edge and its mean outward displacement: as arrays with a value for
---each frame, or as numbers at one frame.
---@param side viscopat.Side
---@param frame? integer
---@return { force: viscopat.Array|number, displacement: viscopat.Array|number }
function Run:edge(side, frame) end

---The model or tissue that was run.
---@return viscopat.Model|viscopat.Tissue
function Run:model() end

---The grid with its edges.
---@return viscopat.GridOptions
function Run:grid() end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function Run:coordinates() end

---The peaks, amplitude and wavenumber of a field: by default n, or else the first.
---@param frame? integer
---@param options? { field: viscopat.FieldName? } which may also come first
---@return viscopat.Pattern
function Run:pattern(frame, options) end

---A frame's fields, as the `initial` of a new simulation on any grid.
---@param frame? integer
---@return viscopat.Initial
function Run:frame(frame) end

---The file's attributes, with its grid, its fields and the number of its frames.
---@return table<string, any>
function Run:info() end

---Closes the file. Closing twice is harmless.
function Run:close() end

---@class viscopat.SweepOptions
---@field over table<string, any[]|viscopat.Array>
---@field run fun(point: table<string, any>): table<string, any>?
---@field file? string .h5 or .csv
---@field jobs? integer worker processes; one for each core by default
---@field timeout? number seconds for each point
---@field label? string begins the progress line
---@field same_problem? boolean with --resume, compare only `over`

---@class viscopat.SweepResult
---@field point table<string, any>
---@field value? table<string, any>
---@field error? string
