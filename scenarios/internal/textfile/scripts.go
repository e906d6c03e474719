package textfile

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// The surprise of a character is about minus the logarithm of its chance.
// Of two readings of the same bytes, the one with less in all is the likelier.
const (
	surpriseASCII    = 3.0  // one of some 20 equally likely
	surpriseAccent   = 3.5  // an accented letter, or a sign such as µ
	surpriseKana     = 4.0  // one of 55 half-width kana
	surpriseFrequent = 6.0  // one of a few hundred, which make most of a fab's text
	surpriseCommon   = 9.5  // one of the 3,000 to 5,000 of a standard's first level
	surpriseRare     = 14.0 // any other
	surpriseInvalid  = 25.0
	surpriseOddPlace = 2.5 // an accent with no plain letter beside it, or an ideograph within a Latin word
)

// script is how often a language uses its characters.
type script struct {
	frequent string
	common   func() map[rune]bool
}

// codes is a range of two-byte codes, with both ends.
type codes [2]int

// The Chinese and the Korean standard have their punctuation and their full-width letters in the same rows.
var (
	eucSigns   = codes{0xA1A1, 0xA1FE}
	eucLetters = codes{0xA3A1, 0xA3FE}
)

// leastTrail is the lowest second byte in the range. Below 0xA1, Windows has added rare characters to the EUC codes.
func (c codes) leastTrail() byte {
	if byte(c[0]) == 0xA1 {
		return 0xA1
	}
	return 0x40
}

// firstLevel lists the characters in ranges of two-byte codes. Each national
// standard puts its signs and its everyday characters in such ranges.
func firstLevel(e encoding.Encoding, ranges ...codes) func() map[rune]bool {
	return sync.OnceValue(func() map[rune]bool {
		set := map[rune]bool{}
		decoder := e.NewDecoder()
		for _, span := range ranges {
			for code := span[0]; code <= span[1]; code++ {
				if byte(code) < span.leastTrail() {
					continue
				}
				text, _ := decoder.Bytes([]byte{byte(code >> 8), byte(code)}) // a gap gives U+FFFD
				r, _ := utf8.DecodeRune(text)
				set[r] = true
			}
		}
		return set
	})
}

// The frequent characters are those of everyday words, and of a fab's own.
var (
	traditional = &script{
		frequent: "的一是不了在有人中大為上下個我以要他時來用們生到作地於出就分對成會可主發年動同工也能過子說產種面" +
			"而方後多定行學法所民得經十三之進著等部度家電力裡如水化高自二理起小物現實加量都兩體制機當使點從業" +
			"本去把性好應開合還因由其些然前外天政四日那社義事平形相全表間樣與關各重新線內數正心反明看原又利比" +
			"或但質氣第向道命此變條只沒結解問意建月公無系很情者最立代想已通並提直題程展五果料象員位入常文總次" +
			"品式活設及管特件長求老頭基資邊流路級少圖山統接知較將組見計別手角期根論運指區強放決西被做必先回則" +
			"任取據處光門即保治北造百規熱領七海口東導器壓志世金增階油思術極交受聯認六共權收證改清美再採轉更單" +
			"風切打白教速花帶安場身車例真務具萬每目至達走積示議聲報完類八離華名確才科張信馬節話米整空元況今集" +
			"溫傳土許步群廣石記需段研界拉林律叫且究觀越織裝影算低持音眾書布復容須際商非驗連斷深難近礦千週委素" +
			"技備半辦青省列習響約支般史感團往酸晶圓片批號站貨洗氧蝕刻顯曝黃薄膜沉沈擴散爐植佈磨拋測檢烘烤退火" +
			"濕乾阻塗鍍濺銅鋁矽氮層邏輯憶功率急緊普暫停扣留待優午廠台臺客戶訂投狀態註試型順序槽盒刷剝除快超否" +
			"零甲乙丙，。、：（）",
		common: firstLevel(traditionalchinese.Big5, codes{0xA140, 0xA343}, codes{0xA440, 0xC67E}),
	}
	simplified = &script{
		frequent: "的一是不了在有人中大为上下个我以要他时来用们生到作地于出就分对成会可主发年动同工也能过子说产种面" +
			"而方后多定行学法所民得经十三之进着等部度家电力里如水化高自二理起小物现实加量都两体制机当使点从业" +
			"本去把性好应开合还因由其些然前外天政四日那社义事平形相全表间样与关各重新线内数正心反明看原又利比" +
			"或但质气第向道命此变条只没结解问意建月公无系很情者最立代想已通并提直题程展五果料象员位入常文总次" +
			"品式活设及管特件长求老头基资边流路级少图山统接知较将组见计别手角期根论运指区强放决西被做必先回则" +
			"任取据处光门即保治北造百规热领七海口东导器压志世金增阶油思术极交受联认六共权收证改清美再采转更单" +
			"风切打白教速花带安场身车例真务具万每目至达走积示议声报完类八离华名确才科张信马节话米整空元况今集" +
			"温传土许步群广石记需段研界拉林律叫且究观越织装影算低持音众书布复容须际商非验连断深难近矿千周委素" +
			"技备半办青省列习响约支般史感团往酸晶圆片批号站货洗氧蚀刻显曝黄薄膜沉淀扩散炉注磨抛测检烘烤退火湿" +
			"干胶涂镀溅铜铝硅氮层逻辑存储功率急紧普暂停扣留待优午厂台客户订投状态试型顺序槽盒刷剥除快超否零甲" +
			"乙丙艺芯掩模冻，。、：（）",
		common: firstLevel(simplifiedchinese.GBK, eucSigns, eucLetters, codes{0xB0A1, 0xD7F9}),
	}
	kanaAndKanji = &script{
		frequent: "あいうえおかがきくけこさしすせそただちってでとなにのはまみめもやよらりるれろわをんァアィイウェエ" +
			"ォオカガキギクグケゲコゴサザシジスズセゼソタダチッツテデトドナニネノハバパヒビピフブプヘベペホボ" +
			"ポマミムメモャヤュユョヨラリルレロワンー、。・（）日月年時間分秒午前後一二三大中小高低上下新旧本" +
			"品名番号数量枚工程順作業処理装置製造産投入出開始終完了予定納期優先度洗浄酸化拡散露光現像成膜注研" +
			"磨検査測熱炉塗布剥離乾燥保留待機状態通常特急試験備考種類区別経路着手行無有済停止",
		common: firstLevel(japanese.ShiftJIS, codes{0x8140, 0x8396}, codes{0x889F, 0x9872}),
	}
	hangul = &script{
		frequent: "가각간감강개거검것게결경계고공과관광교구국규그금급기긴나납내년노는니다단당대더도동되된두드등디딩" +
			"라락란래램량러런레력련로록료루류르를리린립링마막만말매메면명모목무문물미박반발방배번베변별병보복" +
			"본부분불비사산상새생서선설성세소속송수순스습시식신실심아안않압야약양어없에여역연열염엽예오온완외" +
			"요용우운웨원월위유율으은을음의이인일임입있자작장재저적전점정제조종주준중증지직진질차착처척체초총" +
			"최추출측치칭카코크클키타태택터테토통투트특티파판패퍼평포표품프플피필하학한할함합항해행험현형호홀" +
			"화확황회후",
		common: firstLevel(korean.EUCKR, eucSigns, eucLetters, codes{0xB0A1, 0xC8FE}),
	}
)

// surprise is how unlikely a text is in the code page's languages.
func (p codePage) surprise(text string) float64 {
	runes := []rune(" " + text + " ")
	total := 0.0
	for i := 1; i < len(runes)-1; i++ {
		switch r := runes[i]; {
		case r < utf8.RuneSelf:
			total += surpriseASCII
		case r == utf8.RuneError || unicode.IsControl(r):
			total += surpriseInvalid
		case p.script == nil:
			total += latinSurprise(runes[i-1], r, runes[i+1])
		default:
			total += p.script.surprise(runes[i-1], r, runes[i+1])
		}
	}
	return total
}

func isPlainLetter(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }

func latinSurprise(before, r, after rune) float64 {
	isSign := strings.ContainsRune("µ°²³±×€£§©®–—‘’“”„…«»·\u00a0", r)
	isLetter := unicode.IsLetter(r) && !strings.ContainsRune("ƒˆªºÐðÞþŸÿ", r)
	surprise := surpriseAccent
	if !isSign && !isLetter {
		surprise = surpriseCommon
	}
	if before >= utf8.RuneSelf {
		surprise += surpriseOddPlace
	}
	if !isSign && !isPlainLetter(before) && !isPlainLetter(after) {
		surprise += surpriseOddPlace
	}
	return surprise
}

func (s *script) surprise(before, r, after rune) float64 {
	surprise := surpriseRare
	switch {
	case strings.ContainsRune(s.frequent, r), r >= '０' && r <= '９':
		surprise = surpriseFrequent
	case s == kanaAndKanji && r >= 'ｦ' && r <= 'ﾟ':
		surprise = halfWidthSurprise(before, r)
	case s.common()[r]:
		surprise = surpriseCommon
	}
	for _, neighbour := range []rune{before, after} {
		if neighbour >= 'a' && neighbour <= 'z' {
			surprise += surpriseOddPlace
		}
	}
	return surprise
}

// halfWidthSurprise knows which kana can follow which. They take one byte
// each, so much Chinese and Korean text is also a string of them.
func halfWidthSurprise(before, r rune) float64 {
	within := func(first, last rune) bool { return before >= first && before <= last }
	fits := true
	switch r {
	case 'ﾞ':
		fits = within('ｶ', 'ﾄ') || within('ﾊ', 'ﾎ') || before == 'ｳ'
	case 'ﾟ':
		fits = within('ﾊ', 'ﾎ')
	case 'ｬ', 'ｭ', 'ｮ':
		fits = strings.ContainsRune("ｷｼﾁﾆﾋﾐﾘﾞﾟ", before)
	case 'ｧ', 'ｨ', 'ｩ', 'ｪ', 'ｫ':
		fits = strings.ContainsRune("ｳｼﾁﾃﾌﾞ", before)
	case 'ｯ', 'ｰ', 'ﾝ':
		fits = within('ｧ', 'ﾟ')
	case 'ｦ':
		fits = false
	}
	if fits {
		return surpriseKana
	}
	return surpriseRare
}
