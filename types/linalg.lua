---@meta

---@alias uesa.Array number[]|uesa.Vector

---Doubles, indexed from 1. The methods that change it return it.
---@class uesa.Vector
---@field [integer] number
---@operator len: integer
---@field totable fun(self: uesa.Vector): number[]
---@field copy fun(self: uesa.Vector): uesa.Vector
---@field set fun(self: uesa.Vector, w: uesa.Array): uesa.Vector
---@field fill fun(self: uesa.Vector, a: number): uesa.Vector
---@field dot fun(self: uesa.Vector, w: uesa.Array): number
---@field norm fun(self: uesa.Vector): number
---@field scale fun(self: uesa.Vector, a: number): uesa.Vector
---@field axpy fun(self: uesa.Vector, a: number, w: uesa.Array): uesa.Vector adds a * w

---An immutable matrix, dense or sparse.
---@class uesa.Matrix
---@field rows integer
---@field cols integer
---@field nnz integer the entries that are not zero
---@field get fun(self: uesa.Matrix, i: integer, j: integer): number
---@field mul fun(self: uesa.Matrix, x: uesa.Array, out?: uesa.Array): uesa.Array
---@field tmul fun(self: uesa.Matrix, r: uesa.Array, out?: uesa.Array): uesa.Array
---@field select_rows fun(self: uesa.Matrix, rows: uesa.Array): uesa.Matrix
---@field scale_columns fun(self: uesa.Matrix, factors: uesa.Array): uesa.Matrix
---@field moments fun(self: uesa.Matrix, weights?: uesa.Array): uesa.Vector, uesa.Vector

---@class uesa.SparseEntries
---@field rows integer
---@field cols integer
---@field i uesa.Array
---@field j uesa.Array
---@field v uesa.Array entries at the same place add up
