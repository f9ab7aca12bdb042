import os,types
P=types.SimpleNamespace(floor=0.1,power=1.0,blend=0.3,effort=30000,noise=0.06,share=0.6,growth=0.01,contest=1,most=4,temp=0.08,end=0.1,rtol=0.01,reffort=10000,vtol=0.02,pat=5,binary=0,pen=0.1,npow=0,amin=0.1,green=1.15,yellow=1,red=0.85,adec=.93,afloor=0.01,stride=0.04,fw=0,ptol=0.02,skip=0.1,log=0,first=6,nstride=0.3,rounds=30,ntol=0.03,redo=0.5,doubt=0.03,wpow=1,lean=0.3,w0=500,amin_share=0.2,adecay=0.6,minnodes=30,tshare=1,grow=2,rshare=3,early=250,maxrounds=2500,rebuilds=2,restart=0.02)
for kv in os.environ.get('TUNE','').split():
    k,v=kv.split('='); setattr(P,k,eval(v))
