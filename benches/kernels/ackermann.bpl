function f1 pi1 pi2
def
reg vr1
reg vr2
enddef
if pi1 eq ci0
vr1 = pi2 + ci1
return vr1
endif
vr1 = pi1 - ci1
vr2 = ci1
if pi2 gt ci0
vr2 = pi2 - ci1
vr2 = call f1 pi1 vr2
endif
vr1 = call f1 vr1 vr2
return vr1
end
