---@meta qroof.native.matrix

---@class NativeMatrix
---@field is_matrix fun(value: any): boolean
---@field is_traced fun(value: any): boolean
---@field is_hermitian fun(value: any): boolean
---@field is_always_hermitian fun(value: any): boolean
---@field is_real fun(value: any): boolean
---@field is_finite fun(m: Matrix): boolean
---@field hermitian_defect fun(m: Matrix): number
---@field scale fun(value: Value): number
---@field zeros fun(rows: integer, columns: integer): Matrix
---@field from_list fun(rows: integer, columns: integer, entries: table<integer, Value>): Matrix
---@field from_bytes fun(rows: integer, columns: integer, bytes: string): Matrix
---@field to_bytes fun(m: Matrix): string
---@field digest fun(m: Matrix): string
---@field parts fun(m: Matrix, index: integer): number, number
---@field gaussian fun(rows: integer, columns: integer, seed: integer, stream?: integer): Matrix
---@field eigen fun(m: Matrix): Matrix, Matrix
---@field polar fun(m: Matrix): Matrix
---@field operations table<string, fun(operand: Value, ...: any): Value> the records of src/tape/operations, by name
---@field methods table<string, function>
---@field metatable table
---@field most_elements integer
local matrix = {}

return matrix
