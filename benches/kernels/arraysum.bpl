function f3 pa1 pi2 pi3
def
reg vr1
reg vr2
enddef
if pi2 ge pi3
return ci0
endif
get pa1 index ci1 to vr1
vr1 = vr1 + pi2
set pa1 index ci1 with vr1
vr2 = pi2 + ci1
vr2 = call f3 pa1 vr2 pi3
vr2 = vr2 + vr1
return vr2
end

function f2 pa1 pi2
def
reg vr1
reg vr2
enddef
if pi2 le ci0
return ci0
endif
vr1 = call f3 pa1 ci0 ci1000
vr2 = pi2 - ci1
vr2 = call f2 pa1 vr2
vr1 = vr1 - vr2
return vr1
end

function f1 pi1 pi2
def
vet va1 size ci2
reg vr2
enddef
set va1 index ci1 with pi2
vr2 = call f2 va1 pi1
return vr2
end
