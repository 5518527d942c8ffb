function f3 pi1
def
reg vr1
reg vr2
enddef
if pi1 lt ci10
return pi1
endif
vr1 = pi1 / ci10
vr2 = vr1 * ci10
vr2 = pi1 - vr2
vr1 = call f3 vr1
vr1 = vr1 + vr2
return vr1
end

function f2 pi1 pi2
def
var vi1
var vi2
enddef
if pi1 ge pi2
vi1 = call f3 pi1
return vi1
endif
vi2 = pi1 + pi2
vi2 = vi2 / ci2
vi1 = call f2 pi1 vi2
vi2 = vi2 + ci1
vi2 = call f2 vi2 pi2
vi1 = vi1 + vi2
return vi1
end

function f1 pi1 pi2
def
var vi1
enddef
vi1 = call f2 pi2 pi1
return vi1
end
