/**
 * The words that wrap the subject of a question. Before the bar stand the phrases that make a query a question. After
 * it stand those that only count in a question, and that the language's function words may lack. Commas part phrases.
 */
export const QUESTION_PHRASES: Readonly<Record<string, string>> = {
  en: `how,what,whats,where,which,why,when,who,can i,can you,can we,could you,should i,do i,is there,are there,
    is it possible,i want,i need,i would like,id like,im looking,i am looking,looking for,tell me,show me,help me,
    help with,explain how,explain what,please explain,information on,information about,info on,documentation for,
    documentation on,docs for,docs on,more about,learn about,read about,guide to
    |use,using,used,work,works,work with,mean,means,meaning of,read more,read up on,learn,learn more,find,find out,know,
    understand,explain,explained,described,documented,information,info,details,documentation,docs,more,get started,
    set up,configure,best way,a way,the way,go about,one,exactly,please,need,want,anything,something,some,any,page about`,
  af: 'hoe,wat,waar,waarom,hoekom,wanneer,watter,wie|kan,moet,gebruik,vind,werk,beteken,opstel',
  ar: `كيف,كيفية,ما,ماذا,ماهو,ماهي,أين,لماذا,متى,هل,أريد,معلومات عن
    |هو,هي,يمكن,يمكنني,أستطيع,أستخدم,استخدام,أجد,أقرأ,يعمل,تعمل,معنى,يعني,إعداد,عن`,
  bg: 'как,какво,къде,защо,кога,кой,коя,кое,искам|мога,използвам,използва,намеря,прочета,работи,означава,настроя',
  bn: 'কীভাবে,কিভাবে,কী,কি,কোথায়,কেন,কখন|ব্যবহার,করব,করবো,করতে,হয়,পাব,মানে',
  ca: 'com,què,on,quan,quin,quina,vull|puc,pot,fer,faig,servir,utilitzar,usar,trobar,llegir,funciona,significa,configurar',
  cs: `jak,co,kde,proč,kdy,který,jaký,jaká,chci,informace o
    |mohu,můžu,lze,použít,používat,najdu,najít,funguje,znamená,nastavit,nastavím,informace`,
  da: `hvordan,hvad,hvor,hvorfor,hvornår,hvilken,hvilke,hvem,kan jeg,kan man
    |kan,man,bruger jeg,bruger man,bruge,bruges,finder,finde,læse,virker,fungerer,betyder,opsætter,konfigurerer`,
  de: `wie,was,wo,warum,wieso,weshalb,wann,welche,welcher,welches,wer,wozu,wofür,kann ich,kann man,gibt es,ich möchte,
    ich will,ich suche,informationen zu,informationen über
    |benutze,benutzt,benutzen,verwende,verwendet,verwenden,nutze,nutzt,nutzen,finde,findet,finden,lesen,nachlesen,erfahre,
    erfahren,funktioniert,funktionieren,bedeutet,einrichten,richte,konfiguriere,konfiguriert,konfigurieren,informationen`,
  el: `πώς,τι,πού,γιατί,πότε,ποιος,ποια,ποιο,θέλω
    |μπορώ,να,είναι,χρησιμοποιώ,χρησιμοποιήσω,βρω,διαβάσω,λειτουργεί,σημαίνει,ρυθμίσω`,
  es: `cómo,qué,dónde,cuándo,cuál,cuáles,quién,por qué,para qué,puedo,se puede,quiero,necesito,información sobre
    |es,son,puede,hago,hacer,uso,usa,usar,utilizo,utiliza,utilizar,encuentro,encontrar,leer,saber,funciona,sirve,
    significa,configuro,configura,configurar,sobre,acerca,información`,
  et: 'kuidas,mis,mida,kus,kust,miks,millal|on,saan,saab,kasutada,leian,töötab,tähendab,seadistada',
  eu: 'nola,zer,non,zergatik,noiz,zein|da,dezaket,erabili,erabiltzen,aurkitu,konfiguratu',
  fa: `چگونه,چطور,چیست,چه,کجا,چرا,آیا,نحوه
    |میتوانم,میتوان,استفاده,کنم,کنیم,است,کار میکند,پیدا,بخوانم,درباره,یعنی,تنظیم`,
  fi: `miten,kuinka,mikä,mitä,missä,mistä,miksi,milloin,voinko,haluan
    |voin,voi,käytän,käyttää,käytetään,löydän,lukea,toimii,tarkoittaa,määritän,tietoa`,
  fr: `comment,est-ce,quoi,que,où,pourquoi,quand,quel,quelle,quels,quelles,puis-je,peut-on,je veux,je voudrais,
    je cherche,informations sur
    |faire,fait-on,dois-je,faut-il,peux,utiliser,utilise,utilise-t-on,se servir,sert,trouver,lire,savoir,fonctionne,marche,
    signifie,veut dire,configurer,un,une,des,informations`,
  ga: 'conas,cad,céard,cá,cén fáth,cathain|is féidir,liom,úsáid,úsáidim',
  gl: 'como,que,onde,cando,cal,quero|podo,facer,usar,utilizar,atopar,funciona,significa,configurar',
  he: 'איך,כיצד,מה,מהו,מהי,איפה,היכן,למה,מדוע,מתי,האם|זה,אפשר,ניתן,יכול,להשתמש,משתמשים,למצוא,לקרוא,עובד,להגדיר',
  hi: `कैसे,क्या,कहाँ,क्यों,कब,कौन
    |मैं,करें,करूँ,करते,करता,सकता,सकते,हूँ,उपयोग,इस्तेमाल,काम,मतलब,बारे में,पढ़ें,मिलेगा`,
  hr: 'kako,što,šta,gdje,zašto,kada,koji,želim|mogu,koristiti,koristi,pronaći,radi,znači,postaviti',
  hu: `hogyan,hogy,mi,mit,mire,hol,miért,mikor,melyik
    |kell,lehet,tudom,tudok,használom,használni,használjam,találom,működik,jelent,beállítani`,
  hy: 'ինչպես,ինչ,որտեղ,ինչու,երբ|է,կարող,եմ,օգտագործել,գտնել,կարգավորել',
  id: `bagaimana,apa,apakah,di mana,mengapa,kenapa,kapan,cara
    |itu,saya,bisa,menggunakan,memakai,menemukan,membaca,tentang,kerja,arti,mengatur`,
  it: `come,cosa,cos,cosè,che,dove,perché,quando,quale,quali,qual,posso,si può,voglio,vorrei,informazioni su
    |è,fa,faccio,fare,uso,usa,usare,utilizzare,trovo,trovare,leggere,funziona,serve,significa,configurare,informazioni`,
  ja: `どうやって,どのように,どうすれば,どう,とは,何,なに,なぜ,どこ,いつ,方法,使い方,やり方,について,教えて,ですか,ますか
    |使う,使います,使えば,使用,設定,する,します,すれば,いい,できます,あります,ください,知りたい,には,の,を,は,が,で,か`,
  ko: `어떻게,무엇,무엇인가요,무엇입니까,뭐,뭔가요,어디,어디서,어디에서,왜,언제,방법,사용법
    |하나요,합니까,하는,사용,사용하나요,사용하는,설정,설정하나요,설정하는,있나요,찾을,수,대해`,
  lt: 'kaip,kas,kur,kodėl,kada,koks,noriu|yra,galiu,naudoti,rasti,veikia,reiškia,nustatyti',
  lv: 'kā,kas,kur,kāpēc,kad,kurš|ir,varu,lietot,izmantot,atrast,darbojas,nozīmē,iestatīt',
  nl: `hoe,wat,waar,waarom,wanneer,welke,welk,wie,kan ik,ik wil,ik zoek,informatie over
    |kun,moet,gebruik,gebruiken,vind,vinden,lees,lezen,werkt,betekent,instellen,stel,configureer,configureren,informatie`,
  no: `hvordan,hva,hvor,hvorfor,når,hvilken,hvilke,hvem,kan jeg,kan man
    |kan,man,bruker jeg,bruker man,bruke,brukes,finner,finne,lese,virker,fungerer,betyr,sette opp,konfigurerer`,
  pl: `jak,co,czym,gdzie,dlaczego,kiedy,który,jaki,jaka,jakie,czy,chcę,informacje o
    |to,jest,mogę,można,użyć,używać,korzystać,znajdę,znaleźć,przeczytać,działa,oznacza,ustawić,skonfigurować,informacje`,
  pt: `como,que,onde,quando,qual,quais,quem,porque,posso,quero,preciso,informações sobre
    |é,são,faço,fazer,uso,usa,usar,utilizar,encontro,encontrar,ler,saber,funciona,serve,significa,configuro,configurar,
    sobre,informações`,
  ro: 'cum,ce,unde,când,care,vreau|este,pot,să,folosesc,folosește,utilizez,găsesc,funcționează,înseamnă,configurez',
  ru: `как,что,где,почему,зачем,когда,какой,какая,какое,какие,каким образом,кто,для чего,можно ли,хочу,подскажите,
    расскажите,информация о
    |такое,мне,можно,могу,нужно,нужен,нужна,правильно,сделать,использовать,пользоваться,найти,прочитать,почитать,узнать,
    работает,работают,работать,значит,означает,настроить,про,об,информацию`,
  sk: 'ako,čo,kde,prečo,kedy,ktorý,chcem|môžem,použiť,používať,nájdem,funguje,znamená,nastaviť',
  sl: 'kako,kaj,kje,zakaj,kdaj,kateri,želim|lahko,uporabim,uporabljam,uporabiti,najdem,deluje,pomeni,nastavim',
  sv: `hur,vad,var,varför,när,vilken,vilka,vem,kan jag,kan man
    |kan,man,gör,använder,använda,används,hittar,hitta,läsa,fungerar,betyder,ställer,konfigurerar`,
  ta: 'எப்படி,எவ்வாறு,என்ன,எங்கே,ஏன்,எப்போது|என்றால்,பயன்படுத்துவது,செய்வது,அமைப்பது',
  th: 'อย่างไร,ยังไง,อะไร,ที่ไหน,ทำไม,เมื่อไร,วิธี|คือ,ใช้,ใช้งาน,การ,ได้,ตั้งค่า,ทำงาน',
  tr: `nasıl,nedir,ne,nerede,nereden,neden,niçin,hangi
    |kullanılır,kullanırım,kullanabilirim,yapılır,bulabilirim,çalışır,demek,işe yarar,ayarlanır,yapılandırılır,hakkında`,
  uk: `як,що,де,чому,навіщо,коли,який,яка,яке,які,хто,чи можна,хочу
    |таке,мені,можна,можу,зробити,використовувати,використати,користуватися,знайти,прочитати,дізнатися,працює,означає,
    налаштувати,про`,
  ur: 'کیسے,کیا,کہاں,کیوں,کب|ہے,استعمال,کریں,کروں',
  vi: 'làm sao,làm thế nào,thế nào,là gì,ở đâu,tại sao,khi nào,cách|như,để,tôi,có thể,sử dụng,dùng,tìm,cấu hình',
  zh: `怎么,怎麼,怎样,怎樣,怎么样,怎么办,如何,什么,什麼,什么是,是什么,为什么,為什麼,哪里,哪裡,哪儿,哪些,哪个,请问,請問,能否,是否,我想,吗,嗎
    |我,是,在,可以,能,才能,应该,要,用,使用,设置,設定,配置,找到,了解,知道,关于,關於,意思,工作,的,呢`,
};
