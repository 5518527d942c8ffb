# A sandpile of 64 by 64 cells. f1(thousands, seed) drops grains at random, and a cell with four gives one to
# each neighbour. After the cells come a stack of those that are due at 4096, its top at 12288, the seed at
# 12289, and from 12290 a count of avalanches for each power of two of their size.
# f2(pile, n): a random number below n
function f2 pa1 pi2
def
reg vr1
reg vr2
enddef
get pa1 index ci12289 to vr1
vr1 = vr1 * ci22695477
vr1 = vr1 + ci1
set pa1 index ci12289 with vr1
vr1 = vr1 / ci65536
vr1 = vr1 + ci32768
vr2 = vr1 / pi2
vr2 = vr2 * pi2
vr1 = vr1 - vr2
return vr1
end

# f3(pile, cell): the cell is due to topple
function f3 pa1 pi2
def
reg vr1
enddef
get pa1 index ci12288 to vr1
set pa1 index vr1 with pi2
vr1 = vr1 + ci1
set pa1 index ci12288 with vr1
return ci0
end

# f4(pile, cell): adds a grain
function f4 pa1 pi2
def
reg vr1
enddef
get pa1 index pi2 to vr1
vr1 = vr1 + ci1
set pa1 index pi2 with vr1
if vr1 eq ci4
vr1 = call f3 pa1 pi2
endif
return ci0
end

# f5(pile, cell): topples it; grains fall off at the edges
function f5 pa1 pi2
def
reg vr1
reg vr2
reg vr3
var vi4
enddef
get pa1 index pi2 to vr1
vr1 = vr1 - ci4
set pa1 index pi2 with vr1
if vr1 ge ci4
vi4 = call f3 pa1 pi2
endif
vr2 = pi2 / ci64
vr3 = vr2 * ci64
vr3 = pi2 - vr3
vr1 = pi2 - ci64
if vr2 gt ci0
vi4 = call f4 pa1 vr1
endif
vr1 = pi2 + ci64
if vr2 lt ci63
vi4 = call f4 pa1 vr1
endif
vr1 = pi2 - ci1
if vr3 gt ci0
vi4 = call f4 pa1 vr1
endif
vr1 = pi2 + ci1
if vr3 lt ci63
vi4 = call f4 pa1 vr1
endif
return ci0
end

# f6(pile, size): lets an avalanche run out, and gives its size
function f6 pa1 pi2
def
reg vr1
reg vr2
enddef
get pa1 index ci12288 to vr1
if vr1 eq ci4096
return pi2
endif
vr1 = vr1 - ci1
set pa1 index ci12288 with vr1
get pa1 index vr1 to vr2
vr2 = call f5 pa1 vr2
vr1 = pi2 + ci1
vr1 = call f6 pa1 vr1
return vr1
end

# f7(n): how many binary digits n has
function f7 pi1
def
reg vr1
enddef
if pi1 eq ci0
return ci0
endif
vr1 = pi1 / ci2
vr1 = call f7 vr1
vr1 = vr1 + ci1
return vr1
end

# f8(pile, grains, largest): drops them, and gives the largest avalanche
function f8 pa1 pi2 pi3
def
reg vr1
reg vr2
reg vr3
enddef
if pi2 eq ci0
return pi3
endif
vr1 = call f2 pa1 ci4096
vr1 = call f4 pa1 vr1
vr1 = call f6 pa1 ci0
vr2 = call f7 vr1
vr2 = vr2 + ci12290
get pa1 index vr2 to vr3
vr3 = vr3 + ci1
set pa1 index vr2 with vr3
if vr1 lt pi3
vr1 = pi3
endif
vr2 = pi2 - ci1
vr1 = call f8 pa1 vr2 vr1
return vr1
end

# f9(pile, from, to): clears that part
function f9 pa1 pi2 pi3
def
reg vr1
enddef
if pi2 eq pi3
return ci0
endif
set pa1 index pi2 with ci0
vr1 = pi2 + ci1
vr1 = call f9 pa1 vr1 pi3
return vr1
end

# f10(pile, from, to): a checksum of that part
function f10 pa1 pi2 pi3
def
reg vr1
reg vr2
enddef
if pi2 eq pi3
return ci7
endif
vr1 = pi2 + ci1
vr1 = call f10 pa1 vr1 pi3
get pa1 index pi2 to vr2
vr1 = vr1 * ci31
vr1 = vr1 + vr2
return vr1
end

# f11(pile, rounds, sum): a thousand grains in each round
function f11 pa1 pi2 pi3
def
reg vr1
reg vr2
enddef
if pi2 eq ci0
return pi3
endif
vr1 = call f8 pa1 ci1000 ci0
vr2 = call f10 pa1 ci0 ci4096
vr1 = vr1 + vr2
vr2 = pi3 * ci17
vr1 = vr1 + vr2
vr2 = pi2 - ci1
vr1 = call f11 pa1 vr2 vr1
return vr1
end

# f1(thousands, seed)
function f1 pi1 pi2
def
vet va1 size ci12322
reg vr2
reg vr3
enddef
vr2 = call f9 va1 ci0 ci12322
set va1 index ci12288 with ci4096
set va1 index ci12289 with pi2
vr2 = call f11 va1 pi1 ci0
vr3 = call f10 va1 ci12290 ci12322
vr2 = vr2 + vr3
return vr2
end
