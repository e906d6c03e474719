package textfile

import (
	"strings"
	"testing"
)

func encode(t *testing.T, encoding, text string) []byte {
	t.Helper()
	page, err := lookUp(encoding)
	if err != nil {
		t.Fatal(err)
	}
	data, err := page.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatalf("%s has no %q: %v", encoding, text, err)
	}
	return data
}

// The words are a fab's, and some that the lists of frequent characters lack.
var vocabulary = map[string]string{
	"big5":         "氧化 蝕刻 黃光 急件 量產 工程批 許功蓋 聯發科技 新竹廠 樣品 車用晶片 電源管理 陳先生 驅動 感測器 類比",
	"gbk":          "氧化 刻蚀 光刻 加急 量产 工程批 华虹 上海厂 样品 车规芯片 电源管理 张先生 驱动 传感器 模拟 状态",
	"shift_jis":    "酸化 エッチング 露光 特急 量産 試作 ポリ 表面 ソース 熊本工場 車載 電源 佐藤 ｾﾝｻｰ ｴｯﾁﾝｸﾞ 評価用",
	"euc-kr":       "산화 식각 노광 긴급 양산 시제품 삼성 이천공장 차량용 전원 김철수 센서 메모리 평가용 세정 증착",
	"windows-1252": "Fläche Ätzen Öl Größe Prüfung dépôt été Müller 5µm 400°C gravé niño São Maß à_faire Ø300",
}

// A file with one word is the hardest. It may be misread, but then the right encoding must be named.
func TestDetectionFromOneWord(t *testing.T) {
	words, right := 0, 0
	for encoding, list := range vocabulary {
		for word := range strings.FieldsSeq(list) {
			var d Decoder
			want := "id,type\nA1," + word + "\n"
			got, err := d.Decode("f", encode(t, encoding, want))
			guess := strings.Join(d.Guesses(), "")
			words++
			switch {
			case got == want:
				right++
			case err != nil || !strings.Contains(guess, "could be") || !strings.Contains(guess, encoding):
				t.Errorf("%s in %s gives %q, %q and %v", word, encoding, got, guess, err)
			}
		}
	}
	t.Logf("%d of %d are read right", right, words)
	if right < words*9/10 {
		t.Errorf("only %d of %d are read right", right, words)
	}
}

func TestDetectionFromSeveralWordsOrOneName(t *testing.T) {
	for encoding, list := range vocabulary {
		want := strings.ReplaceAll(list, " ", "\nL1,")
		var d Decoder
		got, err := d.Decode("f", encode(t, encoding, want))
		if guess := strings.Join(d.Guesses(), ""); got != want || strings.Contains(guess, "could be") {
			t.Errorf("%s gives %q, %q and %v", encoding, got, guess, err)
		}
	}
	others := map[string]string{"windows-1250": "Łódź čištění", "windows-1251": "травление", "euc-jp": "洗浄 ポリ"}
	for _, lists := range []map[string]string{vocabulary, others} {
		for encoding, list := range lists {
			for word := range strings.FieldsSeq(list) {
				var d Decoder
				d.Expect("steps: [" + word + "]")
				if got, err := d.Decode("f", encode(t, encoding, "A1,"+word)); got != "A1,"+word {
					t.Errorf("the name %s in %s gives %q and %v", word, encoding, got, err)
				}
			}
		}
	}
}

func TestOtherFilesAreEvidence(t *testing.T) {
	for encoding, list := range vocabulary {
		for word := range strings.FieldsSeq(list) {
			var d Decoder
			data := encode(t, encoding, "A1,"+word)
			d.Preview(encode(t, encoding, list))
			d.Preview(data)
			if got, err := d.Decode("f", data); got != "A1,"+word {
				t.Errorf("%s in %s gives %q and %v", word, encoding, got, err)
			}
		}
	}
}

func TestStatedEncodings(t *testing.T) {
	for _, c := range []struct{ stated, data, want string }{
		{"CP950", "\xae\xf1\xa4\xc6", "氧化"},
		{"Shift-JIS", "\x83|\x83\x8a", "ポリ"},
		{"cp949", "\x8c\x63", "똠"},
		{"GB2312", "\xd7\xb4\xcc\xac", "状态"}, // which is valid UTF-8 too
		{"windows_1250", "\xa3\xf3d\x9f", "Łódź"},
		{"big5", "氧化 Fläche", "氧化 Fläche"}, // the scenario beside a Big5 export
		{"big5", "Fläche", "Fläche"},
		{"big5", "\xff\xfeA\x00", "A"},
		{"big5", "a\n\xae,", "f:2: this line is not big5"},
		{"utf-8", "a\r\n\xe4", "f:2: this line is not utf-8"},
		{"klingon", "", `the encoding "klingon" is not known`},
	} {
		d, err := NewDecoder(c.stated)
		var got string
		if err == nil {
			got, err = d.Decode("f", []byte(c.data))
		}
		if got != c.want && (err == nil || !strings.HasPrefix(err.Error(), c.want)) || len(d.Guesses()) > 0 {
			t.Errorf("%+v gives %q, %v and guesses %q", c, got, err, d.Guesses())
		}
	}
}

func TestUTF8IsNeverSecondGuessed(t *testing.T) {
	for _, text := range []string{"Fläche", "травление", "Ωμέγα", "Łódź", "氧化", "5 µm", "חיפה"} {
		var d Decoder
		if got, err := d.Decode("f", []byte(text)); got != text || len(d.Guesses()) > 0 {
			t.Errorf("%s gives %q, %v and %q", text, got, err, d.Guesses())
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	var d Decoder
	_, err := d.Decode("f", append([]byte("A,氧化\n"), encode(t, "big5", "B,氧化\nC,蝕刻\n")...))
	if err == nil || !strings.HasPrefix(err.Error(), "f:2: this line is not UTF-8") {
		t.Errorf("a file of two encodings gives %v", err)
	}
	_, err = d.Decode("f", append(encode(t, "big5", "A,氧化\nB,蝕刻\nC,清洗"), "\xae,25"...))
	if err != nil || !strings.Contains(d.Guesses()[0], "big5") ||
		!strings.Contains(d.Guesses()[0], "line 3 has bytes") {
		t.Errorf("a character cut in half gives %v and %q", err, d.Guesses())
	}
}
