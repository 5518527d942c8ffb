function f1 pi1 pi2
def
reg vr1
reg vr2
var vi3
enddef
if pi1 lt ci0
return ci0
endif
if pi1 eq ci0
return pi2
endif
vr1 = pi1 - ci1
vi3 = pi2 + ci1
vr2 = call f1 vr1 vi3
vr1 = pi1 - ci2
vi3 = pi2 * ci3
vr1 = call f1 vr1 vi3
vr1 = vr1 - vr2
return vr1
end
