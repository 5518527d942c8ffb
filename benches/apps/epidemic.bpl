# An epidemic on a 96 by 96 grid with a healthy border. f1(days, seed). A cell is 0 when it can catch
# the disease, 1 to 6 while it spreads it, and 7 to 40 while it is immune. Each grid keeps the seed at 9216.
# f2(grid, n): a random number below n
function f2 pa1 pi2
def
reg vr1
reg vr2
enddef
get pa1 index ci9216 to vr1
vr1 = vr1 * ci134775813
vr1 = vr1 + ci1
set pa1 index ci9216 with vr1
vr1 = vr1 / ci65536
vr1 = vr1 + ci32768
vr2 = vr1 / pi2
vr2 = vr2 * pi2
vr1 = vr1 - vr2
return vr1
end

# f3(grid, cell): how much the cell spreads the disease
function f3 pa1 pi2
def
reg vr1
enddef
get pa1 index pi2 to vr1
if vr1 eq ci0
return ci0
endif
if vr1 gt ci6
return ci0
endif
vr1 = ci8 - vr1
return vr1
end

# f4(grid, cell): the exposure from its four neighbours
function f4 pa1 pi2
def
reg vr1
reg vr2
reg vr3
enddef
vr1 = pi2 - ci96
vr3 = call f3 pa1 vr1
vr1 = pi2 - ci1
vr2 = call f3 pa1 vr1
vr3 = vr3 + vr2
vr1 = pi2 + ci1
vr2 = call f3 pa1 vr1
vr3 = vr3 + vr2
vr1 = pi2 + ci96
vr2 = call f3 pa1 vr1
vr3 = vr3 + vr2
return vr3
end

# f5(grid, cell): its state tomorrow
function f5 pa1 pi2
def
reg vr1
reg vr2
enddef
get pa1 index pi2 to vr1
if vr1 ge ci40
return ci0
endif
if vr1 gt ci0
vr1 = vr1 + ci1
return vr1
endif
vr1 = call f4 pa1 pi2
if vr1 eq ci0
return ci0
endif
vr2 = call f2 pa1 ci30
if vr2 lt vr1
return ci1
endif
return ci0
end

# f6(today, tomorrow, cell): the rest of a row. Gives the new cases.
function f6 pa1 pa2 pi3
def
reg vr1
reg vr2
reg vr3
enddef
vr1 = pi3 / ci96
vr1 = vr1 * ci96
vr1 = pi3 - vr1
if vr1 eq ci95
return ci0
endif
vr2 = call f5 pa1 pi3
set pa2 index pi3 with vr2
vr1 = pi3 + ci1
vr3 = call f6 pa1 pa2 vr1
if vr2 eq ci1
vr3 = vr3 + ci1
endif
return vr3
end

# f7(today, tomorrow, row): the rows from this one on
function f7 pa1 pa2 pi3
def
reg vr1
reg vr2
enddef
if pi3 eq ci95
return ci0
endif
vr1 = pi3 * ci96
vr1 = vr1 + ci1
vr2 = call f6 pa1 pa2 vr1
vr1 = pi3 + ci1
vr1 = call f7 pa1 pa2 vr1
vr1 = vr1 + vr2
return vr1
end

# f8(grid): a random cell inside the border
function f8 pa1
def
reg vr1
reg vr2
enddef
vr1 = call f2 pa1 ci94
vr2 = call f2 pa1 ci94
vr1 = vr1 * ci96
vr1 = vr1 + vr2
vr1 = vr1 + ci97
return vr1
end

# f9(grid, journeys): people change places
function f9 pa1 pi2
def
reg vr1
reg vr2
reg vr3
reg vr4
enddef
if pi2 eq ci0
return ci0
endif
vr1 = call f8 pa1
vr2 = call f8 pa1
get pa1 index vr1 to vr3
get pa1 index vr2 to vr4
set pa1 index vr1 with vr4
set pa1 index vr2 with vr3
vr1 = pi2 - ci1
vr1 = call f9 pa1 vr1
return vr1
end

# f10(grid, cells, count): counts the immune among the first cells
function f10 pa1 pi2 pi3
def
reg vr1
reg vr2
reg vr3
enddef
if pi2 eq ci0
return pi3
endif
vr1 = pi2 - ci1
get pa1 index vr1 to vr2
vr3 = pi3
if vr2 gt ci6
vr3 = vr3 + ci1
endif
vr1 = call f10 pa1 vr1 vr3
return vr1
end

# f11(today, tomorrow, days): a digest of the days that are left. Each brings one case from abroad.
function f11 pa1 pa2 pi3
def
reg vr1
reg vr2
reg vr3
enddef
if pi3 eq ci0
return ci0
endif
vr1 = call f8 pa1
set pa1 index vr1 with ci1
vr1 = call f9 pa1 ci20
vr2 = call f7 pa1 pa2 ci1
get pa1 index ci9216 to vr1
set pa2 index ci9216 with vr1
vr3 = call f10 pa2 ci9216 ci0
vr2 = vr2 * ci10007
vr2 = vr2 + vr3
vr1 = pi3 - ci1
vr1 = call f11 pa2 pa1 vr1
vr1 = vr1 * ci31
vr1 = vr1 + vr2
return vr1
end

# f12(array, n): clears the first n cells
function f12 pa1 pi2
def
reg vr1
enddef
if pi2 eq ci0
return ci0
endif
vr1 = pi2 - ci1
set pa1 index vr1 with ci0
vr1 = call f12 pa1 vr1
return vr1
end

function f1 pi1 pi2
def
vet va1 size ci9217
vet va2 size ci9217
var vi3
enddef
vi3 = call f12 va1 ci9217
vi3 = call f12 va2 ci9217
set va1 index ci9216 with pi2
vi3 = call f11 va1 va2 pi1
return vi3
end
