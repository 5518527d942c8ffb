# A cache of sessions: a Robin Hood hash table with deletion by shifting back, and sweeps that expire
# old entries. f1(batches, seed). The table holds 4093 keys at 0.., their stamps at 4096.. and their
# distances from home at 8192... A key of 0 is a free slot. Then: seed 12288, clock 12289, count 12290,
# and the stamp 12291 and distance 12292 of the entry that is being placed.
# f2(a, n): the remainder
function f2 pi1 pi2
def
reg vr1
enddef
vr1 = pi1 / pi2
vr1 = vr1 * pi2
vr1 = pi1 - vr1
return vr1
end

# f3(table, n): a random number below n
function f3 pa1 pi2
def
reg vr1
enddef
get pa1 index ci12288 to vr1
vr1 = vr1 * ci22695477
vr1 = vr1 + ci1
set pa1 index ci12288 with vr1
vr1 = vr1 / ci65536
vr1 = vr1 + ci32768
vr1 = call f2 vr1 pi2
return vr1
end

# f4(slot): the next slot
function f4 pi1
def
reg vr1
enddef
vr1 = pi1 + ci1
if vr1 eq ci4093
return ci0
endif
return vr1
end

# f5(table, key, slot): the key's slot from here on, or -1
function f5 pa1 pi2 pi3
def
reg vr1
enddef
get pa1 index pi3 to vr1
if vr1 eq pi2
return pi3
endif
if vr1 eq ci0
return ci-1
endif
vr1 = call f4 pi3
vr1 = call f5 pa1 pi2 vr1
return vr1
end

# f6(table, key, slot): places an entry here or later, displacing any that is nearer its home
function f6 pa1 pi2 pi3
def
reg vr1
reg vr2
reg vr3
reg vr4
var vi5
var vi6
var vi7
var vi8
enddef
get pa1 index pi3 to vr1
vr2 = pi3 + ci4096
vr3 = pi3 + ci8192
get pa1 index ci12291 to vi5
get pa1 index ci12292 to vr4
if vr1 eq ci0
set pa1 index pi3 with pi2
set pa1 index vr2 with vi5
set pa1 index vr3 with vr4
return vr4
endif
vi8 = pi2
get pa1 index vr3 to vi6
if vi6 lt vr4
get pa1 index vr2 to vi7
set pa1 index pi3 with pi2
set pa1 index vr2 with vi5
set pa1 index vr3 with vr4
set pa1 index ci12291 with vi7
vr4 = vi6
vi8 = vr1
endif
vr4 = vr4 + ci1
set pa1 index ci12292 with vr4
vr1 = call f4 pi3
vr1 = call f6 pa1 vi8 vr1
return vr1
end

# f7(table, slot): frees the slot, and moves back the entries that had passed it
function f7 pa1 pi2
def
reg vr1
reg vr2
reg vr3
reg vr4
enddef
set pa1 index pi2 with ci0
vr1 = call f4 pi2
get pa1 index vr1 to vr2
if vr2 eq ci0
return ci0
endif
vr3 = vr1 + ci8192
get pa1 index vr3 to vr3
if vr3 eq ci0
return ci0
endif
set pa1 index pi2 with vr2
vr3 = vr3 - ci1
vr4 = pi2 + ci8192
set pa1 index vr4 with vr3
vr3 = vr1 + ci4096
get pa1 index vr3 to vr3
vr4 = pi2 + ci4096
set pa1 index vr4 with vr3
vr1 = call f7 pa1 vr1
vr1 = vr1 + ci1
return vr1
end

# f8(table, slot, oldest): expires what is older, from this slot down, and counts it
function f8 pa1 pi2 pi3
def
reg vr1
reg vr2
reg vr3
enddef
if pi2 lt ci0
return ci0
endif
vr3 = ci0
get pa1 index pi2 to vr1
if vr1 ne ci0
vr2 = pi2 + ci4096
get pa1 index vr2 to vr2
if vr2 lt pi3
vr1 = call f7 pa1 pi2
vr3 = ci1
endif
endif
vr1 = pi2 - ci1
vr1 = call f8 pa1 vr1 pi3
vr1 = vr1 + vr3
return vr1
end

# f9(table, key): one request. Gives the session's age, or how far a new entry pushed others.
function f9 pa1 pi2
def
reg vr1
reg vr2
reg vr3
reg vr4
enddef
get pa1 index ci12289 to vr4
vr4 = vr4 + ci1
set pa1 index ci12289 with vr4
vr1 = pi2 * ci40503
vr1 = vr1 / ci16
vr1 = call f2 vr1 ci4093
vr2 = call f5 pa1 pi2 vr1
if vr2 ge ci0
vr2 = vr2 + ci4096
get pa1 index vr2 to vr3
set pa1 index vr2 with vr4
vr3 = vr4 - vr3
return vr3
endif
get pa1 index ci12290 to vr3
vr3 = vr3 + ci1
if vr3 gt ci3300
vr2 = vr4 - ci2500
vr2 = call f8 pa1 ci4092 vr2
vr3 = vr3 - vr2
endif
set pa1 index ci12290 with vr3
set pa1 index ci12291 with vr4
set pa1 index ci12292 with ci0
vr1 = call f6 pa1 pi2 vr1
return vr1
end

# f10(table, requests, digest): serves a batch
function f10 pa1 pi2 pi3
def
reg vr1
reg vr2
enddef
if pi2 eq ci0
return pi3
endif
vr1 = call f3 pa1 ci20000
vr1 = vr1 + ci1
vr1 = call f3 pa1 vr1
vr1 = vr1 + ci1
vr1 = call f3 pa1 vr1
vr1 = vr1 + ci1
vr1 = call f9 pa1 vr1
vr2 = pi3 * ci31
vr2 = vr2 + vr1
vr1 = pi2 - ci1
vr1 = call f10 pa1 vr1 vr2
return vr1
end

# f11(table, batches, digest): serves them all
function f11 pa1 pi2 pi3
def
reg vr1
reg vr2
enddef
if pi2 eq ci0
return pi3
endif
vr2 = call f10 pa1 ci2000 pi3
vr1 = pi2 - ci1
vr1 = call f11 pa1 vr1 vr2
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
vet va1 size ci12293
var vi2
enddef
vi2 = call f12 va1 ci12293
set va1 index ci12288 with pi2
vi2 = call f11 va1 pi1 ci0
return vi2
end
