local file = assert(io.open("trees.csv", "w"))
file:write("Id;height;girth;species\n1;12,5;0,8;oak\n2;30;1,1;fir\n"):close()

local A, y, info = assert(uesa.read("trees.csv", { ignore = "Id" }))
print(info.columns[1], A:get(1, 1), info.classes[y[1]])
