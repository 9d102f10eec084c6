---@meta uesa.core

---What a model needs to know of a data loss.
---@class uesa.RowLoss
---@field name uesa.LossName
---@field parameter? string the name of its positive parameter, if it takes one
---@field classifies boolean
---@field has_probabilities boolean they are the softmax of the classes' scores
---Returns each row's loss. `margins` has an array for each class, or just one. A classifier's y is
---the place of a class, from 1; any other has an infinite loss.
---@field values fun(margins: uesa.Array[], y: uesa.Array, parameter?: number): uesa.Vector

---The C module. Programs use it through `require "uesa"`; what that leaves out may change.
---@class uesa.Core
---@field loss uesa.Losses
---@field prox uesa.Proxes
---@field row_losses uesa.RowLoss[]
---@field problem_fields string[] those that uesa.minimize takes
local core = {}

---@param entries integer|uesa.Array a length, for zeros, or the entries
---@return uesa.Vector
function core.vector(entries) end

---@param rows uesa.Array[]|uesa.Matrix
---@return uesa.Matrix
function core.matrix(rows) end

---@param entries uesa.SparseEntries
---@return uesa.Matrix
function core.sparse(entries) end

---Reads a LIBSVM or CSV file, plain or packed by gzip, bzip2 or xz.
---@param path string
---@param options? uesa.ReadOptions
---@return uesa.Matrix? A
---@return uesa.Vector|string y or, without A, what is wrong
---@return uesa.ReadInfo? info
function core.read(path, options) end

---Minimizes f + h, and proves how close it came.
---@param problem uesa.Problem
---@return uesa.Result
function core.minimize(problem) end

---Minimizes a convex f + h that need not be strongly convex.
---@param problem uesa.Problem
---@return uesa.Result
function core.catalyst(problem) end

---Either solve, to run in slices.
---@param problem uesa.Problem
---@return uesa.Solver
function core.solver(problem) end

---@return number seconds on a clock that never goes back
function core.clock() end

---Raises an error at the nearest line outside the library.
---@param message string
function core.fail(message) end

---Raises "<name> must be <wanted>, got ...".
---@param name string
---@param wanted string
---@param value any
function core.refuse(name, wanted, value) end

---@alias uesa.Range "finite"|"nonnegative"|"positive"|"budget"|"share"

---@param value any
---@param name string
---@param range uesa.Range
---@return number
function core.check_number(value, name, range) end

---@param value any
---@param name string
---@param least integer
---@param most integer
---@return integer
function core.check_count(value, name, least, most) end

---@param value any
---@param name string
---@return boolean
function core.check_boolean(value, name) end

---Raises unless y has a finite number for each row.
---@param y any
---@param rows integer
function core.check_targets(y, rows) end

---Raises unless each row has a weight of 0 or more, and some row counts.
---@param weights any
---@param rows integer
function core.check_weights(weights, rows) end

---Checks the problem, and returns its size, mu or L, or else f's; 0 if neither has one.
---@param problem uesa.Problem
---@param name "n"|"mu"|"L"
---@return number
function core.resolve(problem, name) end

---Raises unless `fields` is a table with no keys but those listed.
---@param fields any
---@param taker string
---@param ... string
function core.check_fields(fields, taker, ...) end

---Returns the unit vectors along which a symmetric operator is least and greatest, as far as the
---Lanczos iteration finds them. It ends at the first product that is missing or not finite.
---@param apply fun(v: uesa.Vector): uesa.Array?
---@param start uesa.Array
---@param most_steps integer
---@return uesa.Vector? least
---@return uesa.Vector? greatest
function core.extreme_directions(apply, start, most_steps) end

---Marks the calling file's folder as the library's.
function core.set_home() end

---@param make fun(): fun(record: uesa.Record, tolerance: number, ending?: uesa.Status)
function core.set_progress_bar(make) end

---@return boolean
function core.stderr_is_terminal() end

---Returns f + |x - center|^2 / 2, whose `set` takes the center.
---@param f uesa.Smooth
---@param n? integer
---@return uesa.Loss
---@return boolean whether f is never negative
function core.proximal(f, n) end

---Calls `action`, during which the solver's threads outlive each run.
---@param solver uesa.Solver
---@param action fun()
function core.keep_threads(solver, action) end

return core
