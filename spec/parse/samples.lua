-- Small files that several specs read.
local samples = {}

samples.STALLS = [[
"","ticket","seller","town","fruit","weight_g","price","sold"
"1","T-0412","Stall, north gate","Elmby","pear",182,0.55,"yes"
"2","T-0977","Cart by the well","Oxmoor","plum",NA,0.2,"no"
"3","T-1203","Corner barrow","Elmby","plum",61,0.25,"no"
"4","T-1388","Bridge stand","Oxmoor","pear",175,,"yes"
"5","T-1502","Mill yard table",NA,"quince",240,0.9,"yes"
"6","T-1719","Market cross","Elmby","pear",168,0.5,"yes"
"7","T-2044","Ferry steps","Oxmoor","plum",58,0.3,"no"
"8","T-2391","Chapel lane","Elmby","quince",255,1.4,"no"
]]

samples.STALLS_NEXT = [[
price,fruit,town,weight_g
0.5,pear,Oxmoor,171
0.3,medlar,Elmby,40
]]

samples.TYPO = [[
length,width,kind
1.5,0.2,a
4.7,1.4,b
1.3,O.3,a
4.5,1.5,b
1.4,0.1,a
5.1,1.8,b
]]

samples.NUMBERED_HEADER = [[
1,2,3
0.5,0.25,0
0.1,0.7,1
0.3,0.2,0
]]

samples.LEAVES = [[
% Leaves
@relation leaves
@attribute length numeric
@attribute kind {oak,fir}
@data
7.5,oak
2.1,fir
]]

samples.STALLS_OPTIONS = { ignore = { 1, "ticket", "seller" }, missing = "drop" }

return samples
